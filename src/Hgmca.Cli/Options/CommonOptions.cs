using System.CommandLine.Parsing;
using System.Numerics;

namespace Hgmca.Cli;

/// <summary>Options and arguments that mean the same in every command.</summary>
internal static class CommonOptions
{
    public static Option<string> Out(string description, string helpName = "FILE") =>
        new("--out", "-o") { Description = description, HelpName = helpName, Required = true };

    public static Option<bool> Overwrite() =>
        Flag("--overwrite", "Replace the output if it exists.").InGroup(() => HelpGroup.General);

    public static Option<bool> Quiet() =>
        new Option<bool>("--quiet", "-q") { Description = "Print no progress and no summary." }.InGroup(() => HelpGroup.General);

    public static Option<bool> SinglePrecision() => Flag("--single-precision", "Write the map as 32-bit floats, not doubles.");

    public static Option<bool> Polarized(string description) => Flag("--pol", description);

    public static Option<double?> OutFwhm(string description)
    {
        Option<double?> option = Number("--out-fwhm", description, 0, ChannelOptions.MaxArcminutes);
        option.HelpName = "ARCMIN";
        return option;
    }

    public static Option<double[]> Knee() =>
        Numbers("--knee", "The multipole of 1/f noise's knee: one for all, or one each.", "L,...", 0, InstrumentChannel.MaxKnee);

    public static Option<double?> KneeSlope() =>
        Number("--knee-slope", "The slope of its spectrum. Default: 1.", InstrumentChannel.MinSlope, InstrumentChannel.MaxSlope);

    public static Option<bool> Flag(string name, string description) => new(name) { Description = description };

    public static Option<string> Input(string name, string description, string helpName = "FILE") =>
        new(name) { Description = description, HelpName = helpName };

    public static Option<string[]> MapList(string name, string description) =>
        new(name)
        {
            Description = description,
            HelpName = "FILE,...",
            AllowMultipleArgumentsPerToken = true,
            Arity = ArgumentArity.OneOrMore
        };

    /// <summary>The files of a <see cref="MapList"/>, in which a pattern or a folder stands for its maps.</summary>
    public static string[] MapsOf(ParseResult parsed, Option<string[]> option, CommandContext context) =>
        FilePatterns.Maps((parsed.GetValue(option) ?? []).SelectMany(TypedText.ToList), context);

    public static Option<string> Choice(string name, string description, params string[] values)
    {
        var option = new Option<string>(name)
        {
            Description = description,
            CustomParser = result => Checked(result, () => TypedText.ToChoice(result.Tokens[0].Value, name, values)),
        };
        option.CompletionSources.Add(values);
        return option;
    }

    public static Option<int?> Seed(string name, string description) => Number(name, description, int.MinValue, int.MaxValue);

    public static Option<int?> Lmax(string name, string description) =>
        Number(name, description, 2, HarmonicCoefficients.MaxLmax);

    /// <summary>Whether an option was typed.</summary>
    public static bool Has(this ParseResult parsed, Option option) => parsed.GetResult(option) is { Implicit: false };

    // A file name may start with @, so there are no response files.
    public static ParseResult ParseLine(this Command root, string[] arguments) =>
        root.Parse(arguments, new() { ResponseFileTokenReplacer = null });

    /// <exception cref="InvalidInputException">An option was typed without the one that it needs.</exception>
    public static void RequireFor(this ParseResult parsed, Option needed, params Option[] details)
    {
        bool isGiven = needed is Option<bool> flag ? parsed.GetValue(flag) : parsed.Has(needed);
        if (!isGiven && details.FirstOrDefault(parsed.Has) is { } detail)
        {
            throw new InvalidInputException($"{detail.Name} has no effect on its own. Give {needed.Name} too.");
        }
    }

    public static Option<int?> Threads() =>
        Number("--threads", "The most threads to use. Default: all processors.", 1, Compute.MaxThreads)
            .InGroup(() => HelpGroup.General);

    public static IDisposable UseThreads(this ParseResult parsed, Option<int?> threads) =>
        Compute.UseThreads(parsed.GetValue(threads) ?? Compute.Threads);

    public static Option<T?> Number<T>(string name, string description, T minimum, T maximum)
        where T : struct, INumber<T> =>
        new(name)
        {
            Description = description,
            HelpName = "N",
            CustomParser = result =>
                Checked<T?>(result, () => TypedText.ToNumber(result.Tokens[0].Value, name, minimum, maximum)),
        };

    /// <summary>Numbers parted by commas.</summary>
    public static Option<double[]> Numbers(string name, string description, string helpName, double minimum, double maximum) =>
        new(name)
        {
            Description = description,
            HelpName = helpName,
            Arity = ArgumentArity.ExactlyOne,
            CustomParser = result =>
                [.. result.Tokens[0].Value.Split(',')
                    .Select(text => Checked(result, () => TypedText.ToNumber(text, name, minimum, maximum)))],
        };

    /// <summary>The files of a list that is parted by commas, in which a pattern stands for its matches.</summary>
    public static string[] SplitFiles(string list) => FilePatterns.Typed(TypedText.ToList(list));

    /// <summary>A value for each channel, from a list that has one for all or one for each.</summary>
    /// <exception cref="InvalidInputException">The list has another length.</exception>
    public static T[] ForEachChannel<T>(Option option, T[] listed, int count, string things = "channels") =>
        listed is [T all] ? [.. Enumerable.Repeat(all, count)]
        : listed.Length == count ? listed
        : throw new InvalidInputException(
            $"{option.Name} has {listed.Length} values for {count} {things}. Give one for all, or one for each.");

    /// <summary>The beam that one of two options gives, or null if neither was typed.</summary>
    /// <exception cref="InvalidInputException">Both were, or the file is not a beam.</exception>
    public static Beam? BeamOf(
        ParseResult parsed,
        Option<double?> fwhm,
        Option<string> file,
        Frequency? frequency = null,
        FitsReadOptions? choice = null) =>
        (parsed.GetValue(fwhm), parsed.GetValue(file)) switch
        {
            (null, null) => null,
            (double arcminutes, null) => Beam.Gaussian(Angle.FromArcminutes(arcminutes)),
            (null, string path) => InstrumentFiles.ReadBeam(path, frequency, choice),
            _ => throw new InvalidInputException($"{fwhm.Name} and {file.Name} both set the beam. Give one of them."),
        };

    public static Option<string> Frame(string name, string description) =>
        Choice(name, description, "galactic", "ecliptic", "equatorial");

    public static CoordinateFrame? FrameOf(ParseResult parsed, Option<string> option) =>
        parsed.GetValue(option) is { } name ? Enum.Parse<CoordinateFrame>(name, ignoreCase: true) : null;

    public static Option<string> Remove(string description) => Choice("--remove", description, "none", "monopole", "dipole");

    public static LowMultipoleRemoval RemovalOf(ParseResult parsed, Option<string> remove) =>
        Enum.Parse<LowMultipoleRemoval>(parsed.GetValue(remove) ?? "none", ignoreCase: true);

    public static Argument<string> Model() => new("MODEL") { Description = "A model from 'hgmca separate --model'." };

    public static Argument<string[]> Maps(string description, ArgumentArity arity, string name = "MAP")
    {
        var maps = new Argument<string[]>(name) { Description = description, Arity = arity };

        // A list of files would otherwise swallow a mistyped option.
        maps.Validators.Add(result =>
        {
            if (result.Tokens.FirstOrDefault(token => token.Value.StartsWith('-') && !File.Exists(token.Value)) is { } stray)
            {
                result.AddError($"'{stray.Value}' is not an option.");
            }
        });
        return maps;
    }

    /// <summary>The value that a word is read as. If it is refused, that becomes an error of the command line.</summary>
    public static T? Checked<T>(ArgumentResult result, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InvalidInputException error)
        {
            result.AddError(Flags.In(error.Message));
            return default;
        }
    }
}
