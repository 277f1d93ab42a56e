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
internal sealed class FieldObserver(
    SimulationOptions options, HarmonicCoefficients[] cmb, IForeground[] foregrounds, int workingNside)
{
    private bool IsPolarized => cmb.Length > 1;

    private FieldTransforms Transforms => IsPolarized ? FieldTransforms.Spin2 : FieldTransforms.Scalar;

    public HealpixMap[] Cmb(Angle fwhm, CancellationToken cancellation) => Observe(cmb, fwhm, cancellation);

    /// <summary>A component in a channel, or with <see cref="SkyFolder.Total"/> the sum of all.</summary>
    public HealpixMap[] Maps(string name, int channel, CancellationToken cancellation)
    {
        InstrumentChannel band = options.Instrument.Channels[channel];
        return name switch
        {
            SkyFolder.Cmb => Cmb(band.Fwhm, cancellation),
            SkyFolder.Noise => Noise(channel),
            SkyFolder.Total =>
            [
                .. Cmb(band.Fwhm, cancellation).Zip(Foregrounds(name: null, band, cancellation), Noise(channel))
                    .Select(part => part.First.Add(part.Second).Add(part.Third)),
            ],
            _ => Foregrounds(name, band, cancellation),
        };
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
        return Observe(
            Transforms.ToHarmonics(totals, cmb[0].Lmax, AnalysisOptions.Healpy(), cancellation), band.Fwhm, cancellation);
    }

    private HealpixMap[] Observe(HarmonicCoefficients[] fields, Angle fwhm, CancellationToken cancellation)
    {
        double[] window = (IsPolarized ? Beam.Gaussian(fwhm).ForPolarization() : Beam.Gaussian(fwhm)).ToWindow(cmb[0].Lmax);
        HealpixMap[] maps =
            Transforms.Synthesize(Array.ConvertAll(fields, field => field.Filter(window)), options.Nside, cancellation);
        return Array.ConvertAll(maps, map => InMicrokelvin(map.Storage));
    }

    private HealpixMap[] Noise(int channel)
    {
        InstrumentChannel band = options.Instrument.Channels[channel];
        (RandomStream stream, double level) = IsPolarized
            ? (RandomStream.PolarizationNoise, band.PolarizationNoise)
            : (RandomStream.Noise, band.NoiseMicrokelvinArcminutes);
        double deviation = GaussianNoise.PerPixel(level, options.Nside);
        return ParallelLoop.Select(cmb.Length, part => InMicrokelvin(
            GaussianNoise.Draw(options.Nside, stream.SeedFrom(options.Seed, cmb.Length * channel + part), _ => deviation)));
    }

    private HealpixMap InMicrokelvin(double[] values) =>
        new(new(options.Nside), values, TemperatureUnits.Microkelvin, CoordinateFrame.Galactic);
}
