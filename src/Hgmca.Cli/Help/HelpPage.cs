using System.CommandLine.Completions;
using System.CommandLine.Invocation;

namespace Hgmca.Cli;

/// <summary>Prints a command's help: examples, and then its options in groups, wrapped to the terminal.</summary>
/// <param name="context">The process.</param>
/// <param name="showsAll">Whether to list more than the <see cref="CommonFlags"/>.</param>
internal sealed class HelpPage(CommandContext context, bool showsAll = false) : SynchronousCommandLineAction
{
    public const string AllName = "--help-all";

    private const int Indent = 2, DescriptionColumn = 28, LongestChoices = 30;

    public override bool ClearsParseErrors => true;

    public override int Invoke(ParseResult parseResult)
    {
        Command command = parseResult.CommandResult.Command, root = parseResult.RootCommandResult.Command;
        context.Wrap(command.Description!);
        string[] examples = Examples.ByCommand[command.Name];
        Heading(examples.Length > 1 ? "Examples" : "Example");
        Array.ForEach(examples, example => context.Output.WriteLine($"  {example}"));
        Heading("Usage");
        context.Output.WriteLine(command == root
            ? "  hgmca COMMAND [options]"
            : $"  hgmca {string.Join(' ', [command.Name, .. command.Arguments.Select(FormOf)])} [options]");
        Section("Commands", command.Subcommands.Select(subcommand => (subcommand.Name, subcommand.Description!)), column: 12);
        Section("Arguments", command.Arguments.Select(argument => (argument.Name, argument.Description!)), column: 12);
        ILookup<bool, Option> byShown = command.Options.Union(root.Options.Where(option => option.Recursive))
            .ToLookup(option => showsAll || CommonFlags.Has(command, option));
        int hidden = byShown[false].Count();
        foreach (IGrouping<HelpGroup, Option> group in byShown[true].Where(option => hidden > 0 || option.Name != AllName)
            .GroupBy(HelpGroups.Of).OrderBy(group => group.Key))
        {
            Section(group.Key.Heading(), group.Select(RowOf), DescriptionColumn);
        }

        if (command == root)
        {
            context.Wrap($"{Environment.NewLine}'hgmca COMMAND --help' describes a command.");
        }
        else if (hidden > 0)
        {
            context.Wrap($"{Environment.NewLine}'hgmca {command.Name} {AllName}' lists {hidden} more options.");
        }

        return 0;
    }

    private static string FormOf(Argument argument)
    {
        string names = argument.Name + (argument.Arity.MaximumNumberOfValues > 1 ? "..." : "");
        return argument.Arity.MinimumNumberOfValues == 0 ? $"[{names}]" : names;
    }

    private static (string, string) RowOf(Option option)
    {
        IEnumerable<string> aliases = option.Aliases.Where(alias => alias[0] == '-' && alias != "-?");
        string names = string.Join(", ", aliases.Prepend(option.Name).OrderBy(name => name[1] == '-'));
        string description = option.Description + (option.Required ? " Required." : "");
        if (option.Arity.MinimumNumberOfValues == 0)
        {
            return (names, description);
        }

        string[] choices = [.. option.GetCompletions(CompletionContext.Empty).Select(completion => completion.Label)];
        string form = option.HelpName ?? string.Join('|', choices);
        return form.Length > LongestChoices
            ? ($"{names} NAME", $"{description} The choices are {string.Join(", ", choices)}.")
            : ($"{names} {form}", description);
    }

    private void Heading(string text)
    {
        context.Output.WriteLine();
        context.Wrap($"{text}:");
    }

    private void Section(string heading, IEnumerable<(string Term, string Description)> rows, int column)
    {
        foreach ((int index, (string term, string description)) in rows.Index())
        {
            if (index == 0)
            {
                Heading(heading);
            }

            string start = new string(' ', Indent) + term;
            if (start.Length > column - 2)
            {
                context.Output.WriteLine(start);
                start = "";
            }

            context.Wrap(description, start.PadRight(column));
        }
    }
}
