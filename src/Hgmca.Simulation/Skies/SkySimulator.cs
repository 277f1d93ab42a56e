using MathNet.Numerics.Statistics;

namespace Hgmca.Simulation;

/// <summary>Draws the CMB and the foregrounds of a simulation, and sets up their observation.</summary>
internal sealed class SkySimulator
{
    // The sky fraction of Planck's UT78 mask, which the paper uses.
    private const double MaskedSkyFraction = 0.776;

    // The templates, their spectral parameters, and what one transform holds.
    private const int WorkingMaps = 18, WorkingCoefficients = 6;

    private readonly int _nside;
    private readonly int _lmax;

    /// <exception cref="InvalidInputException">The options do not suit one another, or a given map cannot be used.</exception>
    public SkySimulator(SimulationOptions options, CancellationToken cancellation)
    {
        (_nside, _lmax) = (options.Nside, SphericalHarmonics.BandLimitFor(options.Nside, options.Lmax));
        int workingNside = Math.Max(_nside, SimulationOptions.MinForegroundNside);
        bool isPolarized = options.Polarization is not null;
        IReadOnlyList<InstrumentChannel> channels = options.Instrument.Channels;
        int maps = isPolarized ? 3 * channels.Count + 2 * WorkingMaps : channels.Count + WorkingMaps;
        MemoryBudget.Require(
            maps * MemoryBudget.MapBytes(workingNside)
                + (isPolarized ? 3 : 1) * WorkingCoefficients * MemoryBudget.HarmonicBytes(_lmax),
            $"A simulation of {channels.Count} channels at nside {_nside}",
            "Lower the nside");
        var survey = new Survey(options);
        HarmonicCoefficients[] cmb = CmbDraw.Of(options, _lmax);
        IForeground[] foregrounds =
            [.. options.Galaxy?.CreateForegrounds(workingNside, cancellation) ?? [], .. options.ExtraForegrounds];
        Temperature = new(options, cmb[..1], foregrounds, workingNside, survey);
        Polarization = isPolarized ? new(options, cmb[1..], foregrounds, workingNside, survey) : null;
        bool hasNoise =
            channels.Any(channel => channel.NoiseMicrokelvinArcminutes > 0 || (isPolarized && channel.PolarizationNoise > 0));
        ComponentNames = SkyFolder.CheckedNames(
            [.. foregrounds.Select(foreground => foreground.Name),
                .. channels.Any(c => c.HasOffset) ? [SkyFolder.Offsets] : (string[])[]],
            hasNoise);
    }

    public IReadOnlyList<string> ComponentNames { get; }

    public FieldObserver Temperature { get; }

    public FieldObserver? Polarization { get; }

    /// <summary>1 where the foregrounds are faintest at 90 GHz and a beam of 2°, and 0 elsewhere.</summary>
    public HealpixMap Mask(CancellationToken cancellation)
    {
        // A narrower beam would let the band limit make the plane ring across the sky.
        double degrees = Math.Max(2, 540.0 / _lmax);
        var band = new InstrumentChannel(Frequency.FromGigahertz(90)) { Fwhm = Angle.FromDegrees(degrees) };
        double[] brightness = Temperature.Foregrounds(name: null, band, cancellation)[0].Storage;
        double limit = brightness.Quantile(MaskedSkyFraction);
        return GalacticMaps.Tabulate(_nside, pixel => brightness[pixel] <= limit ? 1 : 0);
    }
}
