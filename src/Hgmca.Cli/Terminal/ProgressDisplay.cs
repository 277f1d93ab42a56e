using Spectre.Console;

namespace Hgmca.Cli;

/// <summary>Shows progress on standard error: a bar on a terminal, and a line for each quarter or tenth in a log.</summary>
internal static class ProgressDisplay
{
    public static T Run<T>(CommandContext context, bool quiet, Func<Action<FitProgress>, T> work, bool verbose = false) =>
        quiet ? work(static _ => { })
        : context.ErrorIsTerminal ? WithBar(context.Error, work)
        : WithLines(context.Error, parts: verbose ? 10 : 4, work);

    private static T WithLines<T>(TextWriter writer, int parts, Func<Action<FitProgress>, T> work)
    {
        // Input is checked in the first tenth. Saying nothing there leaves a refusal as the only line.
        int shown = 0;
        return work(progress =>
        {
            if ((int)(parts * progress.Fraction) is int done && done > shown && done < parts)
            {
                shown = done;
                writer.WriteLine($"{100 * progress.Fraction,3:F0}% {progress.Stage}");
            }
        });
    }

    private static T WithBar<T>(TextWriter writer, Func<Action<FitProgress>, T> work) =>
        AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(writer), Interactive = InteractionSupport.Yes })
            .Progress()
            .AutoClear(true)
            .Columns(new ProgressBarColumn(), new PercentageColumn(), new ElapsedTimeColumn(), new TaskDescriptionColumn())
            .Start(display =>
            {
                ProgressTask task = display.AddTask("Starting", maxValue: 1);
                return work(progress => (task.Description, task.Value) = (Markup.Escape(progress.Stage), progress.Fraction));
            });
}
