namespace Hgmca.Core;

/// <summary>The moments of a band's channels in some patches of one scale, to which a noise can be compared.</summary>
internal sealed class PatchSample
{
    /// <summary>Depth changes slowly, so it is taken on no finer grid.</summary>
    public const int PatternNside = 256;

    private readonly ChannelBand _band;
    private readonly PatchedScale _scale;
    private readonly int[] _patches;
    private readonly FitMask _mask;

    // Those that a whole sky like the patches would have.
    private readonly Matrix<double> _moments;

    public PatchSample(ChannelBand band, PatchedScale scale, MomentTable moments, int[] patches, FitMask mask)
    {
        double[] coverage = mask.Coverage(scale);
        double fraction = patches.Sum(patch => coverage[patch]);
        (_band, _scale, _patches, _mask) = (band, scale, patches, mask);
        (_moments, Modes) = (moments.Sum(patches) / fraction, fraction * scale.Modes);
    }

    public double Modes { get; }

    /// <summary>In each row, the combination of the channels that leaves what the others cannot predict of one.</summary>
    public Matrix<double> Residuals => field ??= PositiveDefinite.Inverse(_moments);

    /// <summary>The mean of a map of variances over its mean in the patches, as the mask weighs their pixels.</summary>
    public double MeanOverPatches(HealpixMap pattern)
    {
        var grid = new HealpixGrid(Math.Min(_scale.Nside, PatternNside), PixelOrdering.Nested);
        (double[] variances, double[]? factors) = (pattern.OnGrid(grid).Storage, _mask.On(grid));
        int length = variances.Length / PatchTree.PatchCount(_scale.Level);
        (double weights, double sum) = (0, 0);
        foreach (int patch in _patches)
        {
            for (int pixel = patch * length; pixel < (patch + 1) * length; pixel++)
            {
                double weight = factors is null ? 1 : factors[pixel] * factors[pixel];
                (weights, sum) = variances[pixel] > 0 ? (weights + weight, sum + weight * variances[pixel]) : (weights, sum);
            }
        }

        return pattern.Mean() * weights / sum;
    }

    /// <summary>
    /// The power in the <see cref="Residuals"/> of a sample, measured here, over what some noise puts in them. It is 1 if that is
    /// the channels' noise and the foregrounds cancel, and above 1 if they do not.
    /// </summary>
    public double[] PowerOver(NoiseModel noise, PatchSample fitted)
    {
        Vector<double> variances = noise.Through(_band, _scale.Wavelet.Lmax, l => _scale.Wavelet.Window[l])
            .MapIndexed((i, power) => power / (noise.Patterns is { } maps ? MeanOverPatches(maps[_band.Channels[i]]) : 1));

        // A prediction takes up a mode for each of the other channels, and errs by as much elsewhere.
        double freeFraction = Math.Max(0.1, 1 - (variances.Count - 1) / fitted.Modes);
        double bias = fitted == this ? freeFraction : 1 / freeFraction;
        return [.. fitted.Residuals.EnumerateRows().Select(
            weights => weights * (_moments * weights) / (bias * weights.PointwisePower(2).DotProduct(variances)))];
    }
}
