namespace Hgmca.Cli;

/// <summary>What a command knows of the process in which it runs.</summary>
/// <param name="Output">Takes results.</param>
/// <param name="Error">Takes progress, warnings and errors.</param>
/// <param name="ErrorIsTerminal">Whether a person is watching, so that a line can be redrawn.</param>
/// <param name="Cancellation">Set by Ctrl-C.</param>
internal sealed record CommandContext(TextWriter Output, TextWriter Error, bool ErrorIsTerminal, CancellationToken Cancellation)
{
    /// <summary>Gives the value of a variable of the environment, or null.</summary>
    public Func<string, string?> Environment { get; init; } = System.Environment.GetEnvironmentVariable;

    public void Warn(string message) => Error.WriteLine($"hgmca: warning: {PrintableText.ToOneLine(message)}");

    public void Warn(IEnumerable<string> messages) => messages.ToList().ForEach(Warn);

    /// <summary>The map in a file, or null if no file was named.</summary>
    [return: System.Diagnostics.CodeAnalysis.NotNullIfNotNull(nameof(path))]
    public HealpixMap? ReadMap(string? path, FitsReadOptions? options = null) =>
        path is null ? null : HealpixMap.ReadFits(path, options, Cancellation);

    public StokesMap ReadStokes(string path, FitsReadOptions? options = null) => StokesMap.ReadFits(path, options, Cancellation);
}
