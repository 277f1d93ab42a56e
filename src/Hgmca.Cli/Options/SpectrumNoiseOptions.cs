using static Hgmca.Cli.CommonOptions;

namespace Hgmca.Cli;

/// <summary>The options that say what noise is subtracted from the spectrum of one map.</summary>
internal sealed class SpectrumNoiseOptions
{
    private readonly Option<string> _spectra = Input(
        "--noise", "Subtract a noise spectrum from 'hgmca noise'. With --pol, one for each of any T, E and B.", "FILE,...");

    private readonly Option<string> _rms =
        Input("--noise-rms", "If that noise is uneven: its rms in each pixel, at any scale, as from 'hgmca noise --rms'.");

    private readonly Option<string> _maps = Input(
        "--noise-maps", "Subtract the mean spectrum of maps of noise alone: simulations, or a half difference.", "FILE,...");

    /// <summary>Takes the noise off some spectra, given a way to measure other maps alike. It gives any warnings too.</summary>
    public delegate (Bandpowers Spectra, IReadOnlyList<string> Warnings) Subtraction(
        Bandpowers total, Func<HealpixMap[], Bandpowers> measure);

    public Option[] All => [_spectra, _rms, _maps];

    /// <exception cref="InvalidInputException">They do not go together, or with a cross spectrum.</exception>
    public void Check(ParseResult parsed, Option<string> cross)
    {
        parsed.RequireFor(_spectra, _rms);
        if (parsed.Has(cross) && All.FirstOrDefault(parsed.Has) is { } noise)
        {
            throw new InvalidInputException($"A cross spectrum has no bias from noise. Give {cross.Name} or {noise.Name}.");
        }

        if (parsed.Has(_spectra) && parsed.Has(_maps))
        {
            throw new InvalidInputException($"{_spectra.Name} and {_maps.Name} both give the noise. Give one of them.");
        }
    }

    public string[] Describe(ParseResult parsed) => (parsed.GetValue(_spectra) ?? parsed.GetValue(_maps)) is { } files
        ? [$"Less the noise of {files}{(parsed.GetValue(_rms) is { } rms ? $", with the pattern of {rms}" : "")}"]
        : [];

    /// <summary>Reads what it can before the slow work.</summary>
    /// <exception cref="InvalidInputException">A file cannot be read, or does not suit the map.</exception>
    public Subtraction Read(ParseResult parsed, SpectrumInput input, HealpixMap[] columns, CommandContext context)
    {
        if (parsed.GetValue(_maps) is { } list)
        {
            SpectrumInput[] files = Array.ConvertAll(FilePatterns.Maps(SplitFiles(list), context), input.Companion);
            return (total, measure) => Warned(total.LessNoise(files.Select(file => measure(file.ReadMaps(columns[0].Nside)))));
        }

        Dictionary<SkyField, PowerSpectrum>? noise = ReadSpectra(parsed, columns.Length, context);
        HealpixMap[]? rms = parsed.GetValue(_rms) is { } path ? ReadRms(path, isPolarized: columns.Length > 1, context) : null;
        return (total, _) => noise is null ? Warned(total)
            : rms is null ? (total.LessNoise(noise), total.CheckEvenNoise(noise, columns, context.Cancellation))
            : Warned(total.LessNoise(noise, rms));

        static (Bandpowers, IReadOnlyList<string>) Warned(Bandpowers spectra) => (spectra, spectra.Warnings);
    }

    private static HealpixMap[] ReadRms(string path, bool isPolarized, CommandContext context)
    {
        var file = new ChannelFile(path, cancellation: context.Cancellation);
        file = isPolarized && file.HasStokes(context.Cancellation) ? new(path, null, stokes: true, context.Cancellation) : file;
        return context.Warned(file.ReadMaps(null, context.Cancellation), maps => maps[0].Warnings);
    }

    private Dictionary<SkyField, PowerSpectrum>? ReadSpectra(ParseResult parsed, int columnCount, CommandContext context)
    {
        SkyField[] fields = columnCount == 2 ? [SkyField.E, SkyField.B] : Enum.GetValues<SkyField>()[..columnCount];
        return parsed.GetValue(_spectra) is not { } list ? null
            : SplitFiles(list) is var paths && paths.Length == fields.Length
                ? fields.Zip(paths).ToDictionary(
                    file => file.First,
                    file => context.Warned(Bandpowers.ReadNoise(file.Second, file.First), spectrum => spectrum.Warnings))
                : throw new InvalidInputException(
                    $"{_spectra.Name} has {paths.Length} files. Give one for each of {string.Join(", ", fields)}.");
    }
}
