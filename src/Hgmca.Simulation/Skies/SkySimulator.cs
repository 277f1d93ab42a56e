using System.Numerics.Tensors;
using MathNet.Numerics.Statistics;

namespace Hgmca.Simulation;

/// <summary>Observes a CMB and foregrounds with an instrument. Each map is made on request, and is the same every time.</summary>
internal sealed class SkySimulator
{
    // Coarser pixels would miss or exaggerate the thin Galactic plane.
    public const int CoarsestWorkingNside = 64;

    // The sky fraction of Planck's UT78 mask, which the paper uses.
    private const double MaskedSkyFraction = 0.776;

    // The templates, their spectral parameters, and what one transform holds.
    private const int WorkingMaps = 18, WorkingCoefficients = 6;

    private readonly SimulationOptions _options;
    private readonly int _lmax;
    private readonly int _workingNside;
    private readonly HarmonicCoefficients _cmb;
    private readonly IForeground[] _foregrounds;

    /// <exception cref="InvalidInputException">The options do not suit one another, or a given map cannot be used.</exception>
    public SkySimulator(SimulationOptions options, CancellationToken cancellation)
    {
        (_options, _workingNside) = (options, Math.Max(options.Nside, CoarsestWorkingNside));
        _lmax = SphericalHarmonics.BandLimitFor(options.Nside, options.Lmax);
        int channels = options.Instrument.Channels.Count;
        MemoryBudget.Require(
            (channels + WorkingMaps) * MemoryBudget.MapBytes(_workingNside)
                + WorkingCoefficients * MemoryBudget.HarmonicBytes(_lmax),
            $"A simulation of {channels} channels at nside {options.Nside}",
            "Lower the nside");
        PowerSpectrum spectrum = options.CmbSpectrum ?? StandardCmb.Spectrum(_lmax);
        if (spectrum.Lmax < _lmax)
        {
            throw new InvalidInputException(
                $"{spectrum.Origin ?? "CmbSpectrum"}: it ends at ell = {spectrum.Lmax}, below the band limit of {_lmax}. "
                + "Give a longer spectrum, or lower lmax.");
        }

        _foregrounds = [.. options.Galaxy?.CreateForegrounds(_workingNside, cancellation) ?? [], .. options.ExtraForegrounds];
        _cmb = new PowerSpectrum(spectrum.Values[..(_lmax + 1)]).Draw(RandomStream.Cmb.SeedFrom(options.Seed));
        bool hasNoise = options.Instrument.Channels.Any(channel => channel.NoiseMicrokelvinArcminutes > 0);
        ComponentNames = SkyFolder.CheckedNames(_foregrounds.Select(foreground => foreground.Name), hasNoise);
    }

    public IReadOnlyList<string> ComponentNames { get; }

    public HealpixMap Cmb(Angle fwhm, CancellationToken cancellation) => Observe(_cmb, fwhm, cancellation);

    /// <summary>One of the <see cref="ComponentNames"/> in a channel, or with <see cref="SkyFolder.Total"/> their sum.</summary>
    public HealpixMap Map(string name, int channel, CancellationToken cancellation)
    {
        InstrumentChannel band = _options.Instrument.Channels[channel];
        return name switch
        {
            SkyFolder.Cmb => Cmb(band.Fwhm, cancellation),
            SkyFolder.Noise => Noise(channel),
            SkyFolder.Total =>
                Cmb(band.Fwhm, cancellation).Add(Foregrounds(_foregrounds, band, cancellation)).Add(Noise(channel)),
            _ => Foregrounds(_foregrounds.Where(foreground => foreground.Name == name), band, cancellation),
        };
    }

    /// <summary>1 where the foregrounds are faintest at 90 GHz and a beam of 2°, and 0 elsewhere.</summary>
    public HealpixMap Mask(CancellationToken cancellation)
    {
        // A narrower beam would let the band limit make the plane ring across the sky.
        double degrees = Math.Max(2, 540.0 / _lmax);
        var band = new InstrumentChannel(Frequency.FromGigahertz(90)) { Fwhm = Angle.FromDegrees(degrees) };
        double[] brightness = Foregrounds(_foregrounds, band, cancellation).Storage;
        double limit = brightness.Quantile(MaskedSkyFraction);
        return GalacticMaps.Tabulate(_options.Nside, pixel => brightness[pixel] <= limit ? 1 : 0);
    }

    // A fixed number of iterations is linear, so the components add up to the sky.
    private HealpixMap Foregrounds(IEnumerable<IForeground> foregrounds, InstrumentChannel band, CancellationToken cancellation)
    {
        double[] sum = new double[12 * _workingNside * _workingNside];
        foreach (IForeground foreground in foregrounds)
        {
            cancellation.ThrowIfCancellationRequested();
            HealpixMap emission = GalacticMaps.Adopt(foreground.EmissionAt(band.Frequency), foreground.Name, _workingNside);
            TensorPrimitives.MultiplyAdd(
                emission.Values, GalacticMaps.MicrokelvinPer(emission.Unit, foreground.Name, band.Frequency), sum, sum);
        }

        var total = new HealpixMap(new(_workingNside), sum, unit: null, CoordinateFrame.Galactic);
        return Observe(total.ToHarmonics(_lmax, AnalysisOptions.Healpy(), cancellation), band.Fwhm, cancellation);
    }

    private HealpixMap Observe(HarmonicCoefficients field, Angle fwhm, CancellationToken cancellation) =>
        InMicrokelvin(field.Filter(Beam.Gaussian(fwhm).ToWindow(_lmax)).Synthesize(_options.Nside, cancellation).Storage);

    private HealpixMap Noise(int channel)
    {
        double deviation =
            GaussianNoise.PerPixel(_options.Instrument.Channels[channel].NoiseMicrokelvinArcminutes, _options.Nside);
        return InMicrokelvin(
            GaussianNoise.Draw(_options.Nside, RandomStream.Noise.SeedFrom(_options.Seed, channel), _ => deviation));
    }

    private HealpixMap InMicrokelvin(double[] values) =>
        new(new(_options.Nside), values, TemperatureUnits.Microkelvin, CoordinateFrame.Galactic);
}
