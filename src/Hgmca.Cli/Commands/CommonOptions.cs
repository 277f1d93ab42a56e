using System.Globalization;
using System.Numerics;

namespace Hgmca.Cli;

/// <summary>Options and arguments that mean the same in every command.</summary>
internal static class CommonOptions
{
    public static Option<string> Out(string description) =>
        new("--out", "-o") { Description = description, HelpName = "FILE", Required = true };

    public static Option<bool> Overwrite() => new("--overwrite") { Description = "Replace the output if it exists." };

    public static Option<int?> Threads() =>
        Number("--threads", "The most threads to use. Default: all processors.", 1, Compute.MaxThreads);

    public static Option<T?> Number<T>(string name, string description, T minimum, T maximum)
        where T : struct, INumber<T> =>
        new(name)
        {
            Description = description,
            HelpName = "N",
            CustomParser = result =>
            {
                string text = result.Tokens[0].Value;
                bool isWhole = typeof(T) == typeof(int);
                NumberStyles style = isWhole ? NumberStyles.Integer : NumberStyles.Float;
                if (T.TryParse(text, style, CultureInfo.InvariantCulture, out T value) && value >= minimum && value <= maximum)
                {
                    return value;
                }

                result.AddError($"{name} takes a {(isWhole ? "whole " : "")}number from {minimum} to {maximum}, not '{text}'.");
                return null;
            },
        };

    public static Argument<string[]> Maps(string description, ArgumentArity arity)
    {
        var maps = new Argument<string[]>("MAP") { Description = description, Arity = arity };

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
}
