using System.Diagnostics.CodeAnalysis;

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

    /// <summary>The characters in a line of help.</summary>
    public int Width { get; init; } = 80;

    public void Warn(string message) => Error.WriteLine($"hgmca: warning: {PrintableText.ToOneLine(Flags.In(message))}");

    public void Warn(IEnumerable<string?> messages) => messages.OfType<string>().ToList().ForEach(Warn);

    public void Print(ResultTable table) => Output.WriteLine($"{System.Environment.NewLine}{table}");

    /// <summary>Prints a paragraph in lines that fit the <see cref="Width"/>, after something that begins the first.</summary>
    public void Wrap(string text, string start = "") => TextWrap.Lines(text, start, Width).ToList().ForEach(Output.WriteLine);

    /// <summary>The map in a file, or null if no file was named.</summary>
    [return: NotNullIfNotNull(nameof(path))]
    public HealpixMap? ReadMap(string? path, FitsReadOptions? options = null) =>
        path is null ? null : Warned(HealpixMap.ReadFits(path, options, Cancellation), map => map.Warnings);

    /// <summary>The same, where a CAR map may be resampled with no transform, at an nside of at most 2048.</summary>
    [return: NotNullIfNotNull(nameof(path))]
    public HealpixMap? ReadResampled(string? path, FitsReadOptions options, ConversionMethod method)
    {
        const int MaxNside = 2048;
        if (path is null || new ChannelFile(path, new() { Fits = options }, false, Cancellation) is not { Geometry: { } } file)
        {
            return ReadMap(path, options);
        }

        return Warned(file.ReadCar(Cancellation), map => map.Warnings)
            .ToHealpix(new() { Nside = Math.Min(file.Nside, MaxNside), Method = method }, Cancellation).Map[0].WithOrigin(path);
    }

    public StokesMap ReadStokes(string path, FitsReadOptions? options = null) =>
        Warned(StokesMap.ReadFits(path, options, Cancellation), map => map.Q.Warnings);

    /// <summary>The same for a mask. If the file has several and none was chosen, a warning names the given option.</summary>
    [return: NotNullIfNotNull(nameof(path))]
    public HealpixMap? ReadMask(string? path, string? column = null, string? option = null)
    {
        HealpixMap? mask = ReadResampled(path, new() { Column = column }, ConversionMethod.Mask);
        if (path is not null && column is null && new ChannelFile(path).ScalarColumns(Cancellation) is [var first, _, ..] all)
        {
            string list = string.Join(", ", all.Select(found => $"{found.Number} {found.Name}"));
            Warn($"{path}: it has the masks {list}, and {first.Name} is taken because it is the first. "
                + (option is null ? "Write another to a file of its own with 'hgmca mask'." : $"Choose one with {option}."));
        }

        return mask;
    }

    /// <summary>Something that was read, once its warnings have been given.</summary>
    public T Warned<T>(T read, Func<T, IEnumerable<string?>> warnings)
    {
        Warn(warnings(read));
        return read;
    }
}
