using System.CommandLine.Parsing;
using System.Globalization;

namespace Hgmca.Cli;

/// <summary>Finds the real cause of a command line that is wrong, where the parser would name another or none.</summary>
internal static class UsageErrors
{
    /// <summary>The cause and the remedy, or null if the command line can be run.</summary>
    public static string? In(ParseResult parsed, CancellationToken cancellation)
    {
        Command command = parsed.CommandResult.Command;
        string help = $"See 'hgmca{(command == parsed.RootCommandResult.Command ? "" : $" {command.Name}")} --help'.";
        if (parsed.Errors.Count == 0)
        {
            return parsed.Action == command.Action ? SpacedList(parsed, cancellation) : null;
        }

        IEnumerable<string> words = parsed.CommandResult.Children.OfType<ArgumentResult>()
            .SelectMany(argument => argument.Tokens, (_, token) => token.Value)
            .Concat(parsed.UnmatchedTokens);
        string? stray = words.FirstOrDefault(word => word is ['-', '-' or (>= 'a' and <= 'z'), ..] && !File.Exists(word));
        IEnumerable<string> options = command.Options.SelectMany(option => option.Aliases.Append(option.Name));
        return command.Subcommands.Count > 0 && parsed.UnmatchedTokens is [[not '-', ..] typed, ..]
                ? $"'{typed}' is not a command. {Suggest(typed, command.Subcommands.Select(subcommand => subcommand.Name))}{help}"
            : stray?.Split('=')[0] is { } name
                ? $"'{name}' is not an option. {Suggest(name, options)}{help}"
            : SpacedList(parsed, cancellation)
                ?? (parsed.UnmatchedTokens is [string extra, ..]
                    ? $"'{extra}' is not a command or an option. {help}"
                    : $"{parsed.Errors[0].Message} {help}");
    }

    private static string Suggest(string typed, IEnumerable<string> names)
    {
        IEnumerable<string> words = names.Select(name => name.TrimStart('-')).Where(word => word.Length > 1);
        return Spelling.Likely(typed.TrimStart('-').ToLowerInvariant(), words) is { } meant
            ? $"Did you mean '{(typed.StartsWith('-') ? "--" : "")}{meant}'? "
            : "";
    }

    /// <summary>A list that was parted by spaces, perhaps by the shell. All but its first entry would pass for maps.</summary>
    private static string? SpacedList(ParseResult parsed, CancellationToken cancellation)
    {
        foreach ((int place, Token token) in parsed.Tokens.Index().Where(entry => entry.Item.Type == TokenType.Option))
        {
            Option? option = parsed.CommandResult.Command.Options.FirstOrDefault(candidate => candidate.Name == token.Value);
            string[] words =
                [.. parsed.Tokens.Skip(place + 1).TakeWhile(next => next.Type == TokenType.Argument).Select(next => next.Value)];
            if (option?.HelpName is not { } form || !form.EndsWith(",...", StringComparison.Ordinal) || words.Length < 2)
            {
                continue;
            }

            string[] entries = [words[0], .. words.Skip(1).TakeWhile(word => IsEntry(word, form, cancellation))];
            if (entries.Length > 1 && (form != "FILE,..." || IsEntry(words[0].TrimEnd(','), form, cancellation)))
            {
                return $"{option.Name} takes one list, parted by commas with no spaces. "
                    + $"Write {option.Name} {string.Join(',', entries.Select(entry => entry.Trim(',')))}"
                    + (form == "FILE,..." ? ", or put the pattern in quotes." : ".");
            }
        }

        return null;
    }

    private static bool IsEntry(string word, string form, CancellationToken cancellation) => Path.Exists(word)
        ? form == "FILE,..." && File.Exists(word) && FileContents.IsTable(word, cancellation)
        : word.Split(',', StringSplitOptions.RemoveEmptyEntries).All(entry => form == "U,..."
            ? TemperatureUnits.IsKnown(entry)
            : double.TryParse(entry, NumberStyles.Float, CultureInfo.InvariantCulture, out _)
                || (form == "FILE,..." && File.Exists(entry))
                || (form == "NAME,..." && entry.All(c => char.IsAsciiLetterUpper(c) || char.IsAsciiDigit(c) || c is '_' or '+')));
}
