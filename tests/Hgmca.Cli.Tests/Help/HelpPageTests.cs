using System.CommandLine;

namespace Hgmca.Cli.Tests;

public class HelpPageTests
{
    private static readonly Command s_root = Application.Commands(new(TextWriter.Null, TextWriter.Null, false, default));

    private static IEnumerable<string> Names => s_root.Subcommands.Select(command => command.Name);

    [TestCaseSource(nameof(Names))]
    public void ItOpensWithAnExampleThatParsesAndListsEveryOptionWithinTheWidth(string name)
    {
        Outcome outcome = Outcome.Run([name, "--help-all"]);

        string[] lines = outcome.Output.Split(Environment.NewLine);
        int place = Array.FindIndex(lines, line => line is "Example:" or "Examples:");
        ParseResult example = s_root.ParseLine(lines[place + 1].Trim().Split(' ')[1..]);
        Assert.That((outcome.Status, outcome.Error, example.CommandResult.Command.Name), Is.EqualTo((0, "", name)));
        Assert.That(place, Is.InRange(2, 3));
        Assert.That(example.Errors, Is.Empty);
        Assert.That(lines.Select(line => line.Length), Is.All.AtMost(80));
        Assert.That(
            lines.Where(line => line.StartsWith("  -", StringComparison.Ordinal)).SelectMany(line => line.Split(' ', ',')),
            Is.SupersetOf(example.CommandResult.Command.Options.Select(option => option.Name)));
    }

    [TestCaseSource(nameof(Names))]
    public void TheShortHelpHasAboutTwentyOptionsAndLeadsToTheRest(string name)
    {
        string[] lines = Outcome.Run([name, "-h"]).Output.Split(Environment.NewLine);

        string[] names = [.. s_root.Subcommands.Single(command => command.Name == name).Options.Select(option => option.Name)];
        string[] shown =
            [.. lines.Where(line => line.StartsWith("  -", StringComparison.Ordinal)).SelectMany(line => line.Split(' ', ',').Take(5)).Intersect(names)];
        string[] examples = [.. lines.TakeWhile(line => line != "Usage:").Where(line => line.StartsWith("  hgmca ", StringComparison.Ordinal))];
        Assert.That(shown, Has.Length.AtMost(24));
        Assert.That(examples.SelectMany(example => s_root.ParseLine(example.Trim().Split(' ')[1..]).Errors), Is.Empty);
        Assert.That(names, Is.SupersetOf(CommonFlags.ByCommand.GetValueOrDefault(name, [])));
        if (shown.Length < names.Length)
        {
            Assert.That(lines, Does.Contain($"'hgmca {name} --help-all' lists {names.Length - shown.Length} more options."));
            Assert.That(examples, Has.Length.EqualTo(2));
        }
    }

    [TestCase("--sweeps", "For hgmca")]
    [TestCase("--bias-tolerance", "For the ILCs")]
    [TestCase("--prior", "For the other methods")]
    [TestCase("--kernels", "The fit")]
    [TestCase("--fwhm", "The channels")]
    public void AnOptionStandsUnderItsHeading(string option, string heading) => Assert.That(
        Outcome.Run(["separate", "--help-all"]).Output.Split(Environment.NewLine + Environment.NewLine).Single(group => group.Contains($"\n  {option} ")),
        Does.StartWith(heading));
}
