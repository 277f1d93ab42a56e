using System.Numerics.Tensors;

namespace Hgmca.Simulation;

/// <summary>
/// Observes one field of a simulation with the instrument: I, or Q and U. Each map is made on request, and is the same every
/// time.
/// </summary>
/// <param name="options">The simulation.</param>
/// <param name="cmb">The CMB's T, or its E and B.</param>
/// <param name="foregrounds">All the foregrounds.</param>
/// <param name="workingNside">The nside at which they are added up.</param>
/// <param name="survey">Where the sky is observed, and how deeply.</param>
internal sealed class FieldObserver(
    SimulationOptions options, HarmonicCoefficients[] cmb, IForeground[] foregrounds, int workingNside, Survey survey)
{
    private bool IsPolarized => cmb.Length > 1;

    private FieldTransforms Transforms => IsPolarized ? FieldTransforms.Spin2 : FieldTransforms.Scalar;

    /// <summary>The true CMB through a Gaussian beam, over the whole sky.</summary>
    public HealpixMap[] Cmb(Angle fwhm, CancellationToken cancellation) =>
        Observe(cmb, Beam.Gaussian(fwhm), gain: 1, cancellation);

    /// <summary>A component in a channel, or with <see cref="SkyFolder.Total"/> the sum of all.</summary>
    public HealpixMap[] Maps(string name, int channel, CancellationToken cancellation)
    {
        InstrumentChannel band = options.Instrument.Channels[channel];
        bool isForeground = foregrounds.Any(foreground => foreground.Name == name);
        HealpixMap[] maps = name switch
        {
            _ when isForeground => Foregrounds(name, band, cancellation),
            SkyFolder.Cmb => Observe(cmb, band, cancellation),
            SkyFolder.Noise => Noise(channel, cancellation),
            SkyFolder.Offsets => Offsets(band),
            _ => Total(),
        };
        return Array.ConvertAll(maps, survey.Cut);

        HealpixMap[] Total()
        {
            HealpixMap[] sum = Add(
                Add(Observe(cmb, band, cancellation), Foregrounds(name: null, band, cancellation)), Noise(channel, cancellation));
            return band.HasOffset && !IsPolarized ? Add(sum, Offsets(band)) : sum;
        }
    }

    /// <summary>One foreground, or with no name all. A fixed number of iterations is linear, so the components add up.</summary>
    public HealpixMap[] Foregrounds(string? name, InstrumentChannel band, CancellationToken cancellation)
    {
        double[][] sums = Array.ConvertAll(cmb, _ => new double[12 * workingNside * workingNside]);
        foreach (IForeground foreground in foregrounds.Where(foreground => name is null || foreground.Name == name))
        {
            cancellation.ThrowIfCancellationRequested();
            HealpixMap[] parts = !IsPolarized ? [foreground.EmissionAt(band.Frequency)]
                : (foreground as IPolarizedForeground)?.PolarizationAt(band.Frequency).WithoutI.Columns ?? [];
            foreach ((HealpixMap part, double[] sum) in parts.Zip(sums))
            {
                HealpixMap emission = GalacticMaps.Adopt(part, foreground.Name, workingNside);
                TensorPrimitives.MultiplyAdd(
                    emission.Values, GalacticMaps.MicrokelvinPer(emission.Unit, foreground.Name, band.Frequency), sum, sum);
            }
        }

        HealpixMap[] totals = Array.ConvertAll(sums, sum => GalacticMaps.Of(workingNside, sum));
        return Observe(Transforms.ToHarmonics(totals, cmb[0].Lmax, AnalysisOptions.Healpy(), cancellation), band, cancellation);
    }

    private static HealpixMap[] Add(HealpixMap[] first, HealpixMap[] second) => [.. first.Zip(second, (a, b) => a.Add(b))];

    private HealpixMap[] Observe(HarmonicCoefficients[] fields, InstrumentChannel band, CancellationToken cancellation) =>
        Observe(fields, band.TrueBeam ?? Beam.Gaussian(band.Fwhm), band.Gain, cancellation);

    private HealpixMap[] Observe(HarmonicCoefficients[] fields, Beam beam, double gain, CancellationToken cancellation)
    {
        double[] window = Array.ConvertAll((IsPolarized ? beam.ForPolarization() : beam).ToWindow(cmb[0].Lmax), b => gain * b);
        HealpixMap[] maps =
            Transforms.Synthesize(Array.ConvertAll(fields, field => field.Filter(window)), options.Nside, cancellation);
        return Array.ConvertAll(maps, map => InMicrokelvin(map.Storage));
    }

    private HealpixMap[] Offsets(InstrumentChannel band)
    {
        var grid = new HealpixGrid(options.Nside);
        return Array.ConvertAll(cmb, _ => InMicrokelvin(ParallelLoop.Fill(
            HealpixMap.Allocate(grid.Nside),
            pixel => IsPolarized ? 0 : band.ZeroLevelMicrokelvin + band.DipoleMicrokelvin.Dot(grid.VectorOf(pixel)))));
    }

    private HealpixMap[] Noise(int channel, CancellationToken cancellation)
    {
        InstrumentChannel band = options.Instrument.Channels[channel];
        (RandomStream stream, RandomStream correlated, double level) = IsPolarized
            ? (RandomStream.PolarizationNoise, RandomStream.CorrelatedPolarizationNoise, band.PolarizationNoise)
            : (RandomStream.Noise, RandomStream.CorrelatedNoise, band.NoiseMicrokelvinArcminutes);
        double deviation = GaussianNoise.PerPixel(level, options.Nside);
        HealpixMap[] noise = ParallelLoop.Select(
            cmb.Length,
            part => InMicrokelvin(GaussianNoise.Draw(options.Nside, SeedOf(stream, part), _ => deviation)),
            cancellation);
        if (band.KneeMultipole > 0)
        {
            double white = Math.Pow(Angle.FromArcminutes(level).Radians, 2);
            var excess = new PowerSpectrum(
                [.. Enumerable.Range(0, cmb[0].Lmax + 1)
                    .Select(l => l < 2 ? 0 : white * Math.Pow(band.KneeMultipole / l, band.KneeSlope))]);
            HarmonicCoefficients[] drawn = [.. cmb.Select((_, part) => excess.Draw(SeedOf(correlated, part)))];
            noise = Add(noise, Observe(drawn, Beam.None, gain: 1, cancellation));
        }

        return Array.ConvertAll(noise, survey.Modulate);

        int SeedOf(RandomStream draws, int part) => draws.SeedFrom(options.Seed, cmb.Length * channel + part);
    }

    private HealpixMap InMicrokelvin(double[] values) =>
        new(new(options.Nside), values, TemperatureUnits.Microkelvin, CoordinateFrame.Galactic);
}
