namespace Hgmca.Cli;

/// <summary>The exit statuses, and what a user is told of an error.</summary>
internal static class Failures
{
    public const int Failed = 1, BadInput = 2, Doubtful = 3, Interrupted = 130;
    public const string InterruptedMessage = "interrupted; no file was left half written.";

    public static string Explain(Exception error) => error switch
    {
        InvalidInputException or IOException or UnauthorizedAccessException => Flags.In(error.Message),
        OutOfMemoryException => $"there is not enough memory, since only {MemoryBudget.Format(MemoryBudget.Available)} is "
            + "available. Allow more, or work at a lower nside or lmax.",
        _ => $"internal error; please report it.{Environment.NewLine}{error}",
    };
}
