namespace Hgmca.Cli;

/// <summary>Checks the files that a command will write, before it does any work.</summary>
internal static class Destinations
{
    /// <param name="outputs">The files to write; null entries are left out.</param>
    /// <param name="overwrite">Whether they may be replaced.</param>
    /// <param name="others">Files that the command needs, which no output may replace.</param>
    /// <exception cref="InvalidInputException">An output cannot be written, or is named twice.</exception>
    public static void Check(string?[] outputs, bool overwrite, string?[] others)
    {
        HashSet<string> taken =
            [.. others.Where(path => !string.IsNullOrWhiteSpace(path)).Select(path => Path.GetFullPath(path!))];
        foreach (string output in outputs.OfType<string>())
        {
            AtomicFile.CheckDestination(output, overwrite);
            if (!taken.Add(Path.GetFullPath(output)))
            {
                throw new InvalidInputException($"{output}: this file is named twice, and would be lost. Choose another output.");
            }
        }
    }
}
