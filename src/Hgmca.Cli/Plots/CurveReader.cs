namespace Hgmca.Cli;

/// <summary>A curve, and the unit of its map if that is known.</summary>
internal sealed record UnitCurve(SpectrumCurve Curve, string? Unit);

/// <summary>Reads the spectra to draw from maps, coefficients and tables.</summary>
/// <param name="reading">The user's extension and column.</param>
/// <param name="lmax">The last multipole to draw.</param>
/// <param name="skyFraction">Gives the bins of a table bars for their sample variance.</param>
/// <param name="context">The process.</param>
internal sealed class CurveReader(FitsReadOptions reading, int? lmax, double? skyFraction, CommandContext context)
{
    public HealpixMap? Mask { get; init; }

    /// <exception cref="InvalidInputException">The file holds no spectrum, and nothing that has one.</exception>
    public IEnumerable<UnitCurve> Read(string path, string name) => FileContents.Of(path, context.Cancellation) switch
    {
        FileContent.Map => [OfMap(context.ReadMap(path, reading), name)],
        FileContent.Harmonics when HarmonicCoefficients.ReadFits(path, reading.Extension, context.Cancellation) is var field =>
            [new(Cut(new(name, PowerSpectrum.Of(field)), lmax), field.Unit)],
        FileContent.Table when SpectrumFile.UnitIn(path) is var unit =>
            OfTable(path, name).Select(curve => new UnitCurve(curve, unit)),
        _ => throw new InvalidInputException($"{path}: it is a model or a checkpoint, and has no spectrum. Give a map."),
    };

    /// <summary>A theory's curve, which goes as far as the others unless a limit was given.</summary>
    public UnitCurve ReadCamb(string path, string name, IEnumerable<UnitCurve> others) => new(
        Cut(new(name, PowerSpectrum.ReadCamb(path)), lmax ?? others.SelectMany(one => one.Curve.Series.X).Max(l => (double?)l)),
        TemperatureUnits.Microkelvin);

    private static SpectrumCurve Cut(SpectrumCurve curve, double? last)
    {
        Series all = curve.Series;
        int count = all.X.Count(l => !(l > last));
        return new(all with { X = all.X[..count], Y = all.Y[..count], Bars = [.. all.Bars.Take(count)] });
    }

    private UnitCurve OfMap(HealpixMap map, string name)
    {
        int last = SphericalHarmonics.CheckedAnalysisLmax(name, map.Nside, lmax ?? SphericalHarmonics.DefaultLmax(map.Nside));
        map = TemperatureUnits.IsThermodynamic(map.Unit) ? map.ToMicrokelvin() : map;
        var spectra = new QuickSpectra([map], last, Mask, context.Cancellation);
        return spectra.SkyFraction > 0
            ? new(SpectrumCurve.WithSampleVariance(name, spectra.Named[0].Spectrum, spectra.SkyFraction), map.Unit)
            : throw new InvalidInputException($"{name}: all its pixels are missing or masked. Check the file and the mask.");
    }

    private IEnumerable<SpectrumCurve> OfTable(string path, string name)
    {
        var table = new SpectrumTable(path, reading);
        context.Warn(table.Warnings);
        return table.Curves(name, skyFraction).Select(curve => Cut(curve, lmax));
    }
}
