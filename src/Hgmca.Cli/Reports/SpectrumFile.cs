using System.Text.RegularExpressions;

namespace Hgmca.Cli;

/// <summary>Writes a spectrum as text or as FITS, according to the file's name, and reads its unit back.</summary>
/// <param name="path">The file.</param>
/// <param name="overwrite">Whether it may be replaced.</param>
/// <param name="comments">How the spectrum was made.</param>
internal sealed partial class SpectrumFile(string path, bool overwrite, IReadOnlyList<string> comments)
{
    public static bool IsFits(string path) =>
        path.EndsWith(".fits", StringComparison.OrdinalIgnoreCase) || path.EndsWith(
            ".fits.gz", StringComparison.OrdinalIgnoreCase);

    public static string UnitNote(string? unit) =>
        unit is null ? "C_ell is in the square of the map's unstated unit" : $"C_ell is in ({unit})^2";

    /// <summary>The unit that a file's <see cref="UnitNote"/> states. Only our own files have one.</summary>
    public static string? UnitIn(string path) => (FitsInput.IsFits(path) ? NotesIn(path) : TextLines.Read(path).Take(20))
        .Select(note => StatedUnit().Match(note))
        .FirstOrDefault(match => match.Success)?.Groups[1].Value;

    public void Write(PowerSpectrum spectrum) => Write(spectrum.WriteFits, spectrum.WriteText);

    public void Write(BinnedSpectrum spectrum) => Write(spectrum.WriteFits, spectrum.WriteText);

    public void Write(PolarizedSpectra spectra) => Write(spectra.WriteFits, spectra.WriteText);

    public void Write(BinnedPolarizedSpectra spectra) => Write(spectra.WriteFits, spectra.WriteText);

    [GeneratedRegex(@"C_ell is in \((.*)\)\^2")]
    private static partial Regex StatedUnit();

    private static string[] NotesIn(string path)
    {
        using FitsInput input = FitsInput.Open(path);
        input.NextHeader();
        FitsHeader? table = input.NextHeader();
        return [.. Enumerable.Range(1, 99).Select(number => table?.Text($"NOTE{number}")).OfType<string>()];
    }

    private void Write(Action<string, FitsWriteOptions> asFits, Action<string, bool, IEnumerable<string>> asText)
    {
        if (IsFits(path))
        {
            FitsCard[] notes = [.. comments.Select((text, i) => new FitsCard($"NOTE{i + 1}", text, ""))];
            asFits(path, new() { Overwrite = overwrite, Cards = notes });
        }
        else
        {
            asText(path, overwrite, comments);
        }
    }
}
