namespace Hgmca.Cli;

/// <summary>A command that writes files, with the options that all such have. They appear together at its end.</summary>
internal abstract class WritingCommand(string name, string description, CommandContext context) : Command(name, description)
{
    private readonly Option<int?> _threads = CommonOptions.Threads();
    private readonly Option<bool> _overwrite = CommonOptions.Overwrite(), _quiet = CommonOptions.Quiet();

    protected CommandContext Context => context;

    /// <summary>Adds the command's own options, and then the common ones.</summary>
    protected void Define(params Option[] options)
    {
        Array.ForEach([.. options, _threads, _overwrite, _quiet], Add);
        SetAction(parsed =>
        {
            using IDisposable threads = parsed.UseThreads(_threads);
            using var outputs = new OutputSet();
            Run(parsed, parsed.GetValue(_overwrite));
            outputs.Publish();
        });
    }

    protected abstract void Run(ParseResult parsed, bool overwrite);

    protected bool IsQuiet(ParseResult parsed) => parsed.GetValue(_quiet);

    /// <summary>Prints a line of a summary, unless the user wants none.</summary>
    protected void Say(ParseResult parsed, string line) =>
        (IsQuiet(parsed) ? TextWriter.Null : context.Output).WriteLine(PrintableText.ToOneLine(line));
}
