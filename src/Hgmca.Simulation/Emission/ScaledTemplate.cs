using System.Numerics.Tensors;

namespace Hgmca.Simulation;

/// <summary>A foreground that is a map at one frequency times an SED in each pixel.</summary>
/// <param name="name">Its name.</param>
/// <param name="amplitude">The RING map at the reference frequency, in µK_RJ.</param>
/// <param name="sed">The SED.</param>
internal class ScaledTemplate(string name, HealpixMap amplitude, PixelSed sed) : IForeground
{
    public const string Unit = "uK_RJ";

    public string Name => name;

    public int Nside => amplitude.Nside;

    public HealpixMap EmissionAt(Frequency frequency) => Scale(amplitude, frequency);

    /// <summary>Adds its I, or its Q and U, in µK_CMB to RING maps of its nside. That makes no map of its own.</summary>
    public void AddTo(Memory<double>[] sums, Frequency frequency) =>
        Add(PartsOf(sums.Length > 1), frequency, GalacticMaps.MicrokelvinPer(Unit, name, frequency), sums);

    protected virtual HealpixMap[] PartsOf(bool polarized) => polarized ? [] : [amplitude];

    protected HealpixMap Scale(HealpixMap map, Frequency frequency)
    {
        double[] values = new double[map.Storage.Length];
        Add([map], Guard.NotNull(frequency, nameof(frequency)), factor: 1, [values]);
        return GalacticMaps.Of(map.Nside, values).WithUnit(Unit);
    }

    private void Add(HealpixMap[] parts, Frequency frequency, double factor, Memory<double>[] sums) =>
        ParallelLoop.ForRanges(parts.Length == 0 ? 0 : amplitude.Storage.Length, PixelSeds.MaxPixels, (start, end) =>
        {
            Span<double> ratios = stackalloc double[end - start];
            sed(frequency.Gigahertz, start, ratios);
            TensorPrimitives.Multiply(ratios, factor, ratios);
            for (int part = 0; part < parts.Length; part++)
            {
                SpanMath.Multiply(parts[part].Values[start..end], ratios, sums[part].Span[start..end], adds: true);
            }
        });
}

/// <summary>The same with Q and U, which follow the same SED and are made when they are first asked for.</summary>
internal sealed class PolarizedTemplate(string name, HealpixMap amplitude, PixelSed sed, Func<StokesMap> polarization)
    : ScaledTemplate(name, amplitude, sed), IPolarizedForeground
{
    private readonly Lazy<StokesMap> _polarization = new(polarization, LazyThreadSafetyMode.PublicationOnly);

    public StokesMap PolarizationAt(Frequency frequency) => _polarization.Value.Select(map => Scale(map, frequency));

    protected override HealpixMap[] PartsOf(bool polarized) => polarized ? _polarization.Value.Columns : base.PartsOf(polarized);
}
