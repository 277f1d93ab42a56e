using System.CommandLine.Parsing;

namespace Hgmca.Cli;

/// <summary>Checks the files that a command will write, before it does any work.</summary>
internal static class Destinations
{
    /// <summary>Refuses an output that cannot be written, or that the command line also names in another role.</summary>
    /// <param name="parsed">The command line.</param>
    /// <param name="outputs">The options that name files to write.</param>
    /// <param name="overwrite">Whether those may be replaced.</param>
    /// <param name="others">Files that the command needs, besides those on the command line.</param>
    /// <returns>All those files.</returns>
    /// <exception cref="InvalidInputException">An output cannot be written, or is named twice.</exception>
    public static IReadOnlyList<string> Check(
        ParseResult parsed, Option<string>[] outputs, bool overwrite, IEnumerable<string>? others = null)
    {
        IEnumerable<string> inputs =
            from result in parsed.CommandResult.Children
            where result is not OptionResult { Option: var option } || (NamesFiles(option) && !outputs.Contains(option))
            from token in result.Tokens
            from word in token.Value.Split(',', StringSplitOptions.TrimEntries).Append(token.Value)
            from path in FilePatterns.Typed(word)
            select path;
        List<string> taken = [.. inputs, .. others ?? []];
        foreach (string output in outputs.Select(parsed.GetValue).OfType<string>())
        {
            AtomicFile.CheckDestination(output, overwrite, taken);
            taken.Add(output);
        }

        return taken;
    }

    private static bool NamesFiles(Option option) =>
        option.HelpName?.Split(',')[0] is "FILE" or RunFileOption.HelpName or "SPECTRUM";
}
