using System.Numerics.Tensors;

namespace Hgmca.Core;

/// <summary>
/// The internal linear combination (ILC) in pixel space: of all weighted sums of the channels that keep the CMB, the one
/// with the least variance about its mean.
/// </summary>
public static class IlcSolver
{
    internal const string Method = "ilc";

    /// <inheritdoc cref="HgmcaSolver.Fit"/>
    public static IlcModel Fit(
        MultiFrequencySky sky,
        IlcOptions? options = null,
        IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(sky);
        options ??= new();

        // Refuses a band limit, or a sky, with too few modes.
        options.LmaxFor(sky);
        double[]? factors = new FitWeights(options, sky.Frame).On(sky.Maps[0].Grid);

        progress?.Report(new("Covariance", 0));
        Matrix<double> covariance = Covariance(BandLimited(sky, options.Lmax, cancellation), factors, cancellation);
        Vector<double> weights =
            PilotCmb.LeastVarianceWeights(covariance, sky.Maps.Sum(map => Math.Pow(map.RootMeanSquare(), 2)));
        progress?.Report(new("Fitted", 1));
        return new(sky, weights, options.Lmax);
    }

    internal static IReadOnlyList<HealpixMap> BandLimited(MultiFrequencySky sky, int? lmax, CancellationToken cancellation) =>
        lmax is int limit
            ? SphericalHarmonics.SynthesizeAll(sky.Harmonics(limit, cancellation), sky.Nside, cancellation)
            : sky.Maps;

    // The data are multiplied by the factors, so a pixel's weight is the square of its factor.
    private static Matrix<double> Covariance(IReadOnlyList<HealpixMap> maps, double[]? factors, CancellationToken cancellation)
    {
        int pixels = maps[0].Values.Length;
        double[] weights = new double[pixels];
        Array.Fill(weights, 1);
        TensorPrimitives.Multiply(factors ?? weights, factors ?? weights, weights);
        double total = TensorPrimitives.Sum<double>(weights);
        double[] means = [.. maps.Select(map => TensorPrimitives.Dot(map.Values, weights) / total)];

        Matrix<double> covariance = CreateMatrix.Dense<double>(maps.Count, maps.Count);
        double[] centered = HealpixMap.Allocate(maps[0].Nside), weighted = HealpixMap.Allocate(maps[0].Nside);
        for (int i = 0; i < maps.Count; i++)
        {
            cancellation.ThrowIfCancellationRequested();
            TensorPrimitives.AddMultiply(maps[i].Values, -means[i], weights, weighted);
            for (int j = 0; j <= i; j++)
            {
                covariance[i, j] = covariance[j, i] = ParallelLoop.SumRanges(pixels, (start, end) =>
                {
                    TensorPrimitives.Subtract(maps[j].Values[start..end], means[j], centered.AsSpan(start..end));
                    return TensorPrimitives.Dot<double>(weighted.AsSpan(start..end), centered.AsSpan(start..end));
                }) / total;
            }
        }

        return covariance;
    }
}
