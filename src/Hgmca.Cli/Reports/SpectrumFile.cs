namespace Hgmca.Cli;

/// <summary>Writes a spectrum as text or as FITS, according to the file's name.</summary>
internal sealed class SpectrumFile(string path, bool overwrite, IReadOnlyList<string> comments)
{
    public void Write(PowerSpectrum spectrum, bool isTemperature = true) => Write(
        (name, options) => spectrum.WriteFits(name, isTemperature ? options : options with { ColumnName = "C_ELL" }),
        spectrum.WriteText);

    public void Write(PolarizedSpectra spectra) => Write(spectra.WriteFits, spectra.WriteText);

    private void Write(Action<string, FitsWriteOptions> asFits, Action<string, bool, IEnumerable<string>> asText)
    {
        if (OutputNames.IsFitsTable(path))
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
