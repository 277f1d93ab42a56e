namespace Hgmca.Core;

/// <summary>
/// Where the foregrounds are bright, and which channels have the least of them, from coarse maps without the CMB.
/// </summary>
internal sealed class ChannelSurvey
{
    // The survey only ranks places and channels. A finer one would cost time, and let noise into the ranks.
    private const int MaxNside = 64;

    private readonly HealpixMap _brightness;

    public ChannelSurvey(
        MultiFrequencySky sky, IReadOnlyList<HarmonicCoefficients> channels, int lmax, CancellationToken cancellation)
    {
        int nside = Math.Min(MaxNside, PatchLayout.PowerOfTwo(sky.Nside));
        lmax = Math.Min(lmax, 2 * nside);

        // Without the largest scales, offsets do not count and the faint sky is near zero.
        double[] window = [.. Beam.Gaussian(Angle.FromRadians(4.0 / lmax)).ToWindow(lmax).Select((gain, l) => gain * Rise(l))];
        HarmonicCoefficients[] filtered = [.. channels.Select(channel => channel.Filter(window))];
        Matrix<double> covariance = new ChannelSpectra(filtered, lmax).Covariance(Beam.None.ToWindow(lmax), firstL: 0);
        ByQuiet = [.. Enumerable.Range(0, channels.Count).OrderBy(channel => covariance[channel, channel])];

        Vector<double> weights = new Constraints([channels.Select(_ => 1.0)]).LeastVariance(covariance);
        IReadOnlyList<HealpixMap> maps = SphericalHarmonics.SynthesizeAll(filtered, nside, cancellation);
        HealpixMap cmb = maps.Zip(weights, (map, weight) => map.Scale(weight)).Aggregate((a, b) => a.Add(b));
        double[] sum = new double[cmb.Storage.Length];
        foreach (HealpixMap rest in maps.Select(map => map.Subtract(cmb)).Where(rest => rest.RootMeanSquare() > 0))
        {
            SpanMath.AddScaled(sum, 1 / rest.RootMeanSquare(), [.. rest.Storage.Select(Math.Abs)], sum);
        }

        HealpixMap smooth = cmb.WithStorage(sum).WithUnit(null).ToHarmonics(lmax, AnalysisOptions.Healpy(0), cancellation)
            .Filter(Beam.Gaussian(Angle.FromRadians(10.0 / lmax)).ToWindow(lmax)).Synthesize(nside, cancellation);
        double[]? present = new FitMask(sky).On(smooth.Grid);
        _brightness = smooth.WithStorage([.. smooth.Storage.Select((value, i) => present?[i] == 0 ? double.NaN : value)]);

        double Rise(int l) => Math.Clamp((l - 1) / (0.1 * lmax), 0, 1);
    }

    /// <summary>The channels from that of least variance. They all have the same CMB.</summary>
    public int[] ByQuiet { get; }

    /// <summary>A mask that keeps a fraction of the observed sky; null if no part of it is brighter than the rest.</summary>
    public HealpixMap? Faintest(double fraction) => _brightness.StandardDeviation() > 0
        && SkyCuts.Faintest(
            _brightness, fraction * (1 - (double)_brightness.MissingCount / _brightness.Grid.PixelCount)) is var mask
        && mask.Mean() > 0 ? mask : null;
}
