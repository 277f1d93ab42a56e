using System.Numerics.Tensors;

namespace Hgmca.Core;

/// <summary>
/// The internal linear combination (ILC) in pixel space: of all weighted sums of the channels that keep the CMB, or
/// another spectrum, the one with the least variance about its mean.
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
        options ??= new();
        FitMask mask = options.Begin(sky);
        ChannelBand[] bands = options.BandsFor(sky.Description);
        bool isLimited = sky.Field != SkyField.T || options.IsLimitedOn(sky.Description)
            || sky.Observed.Noise.HalfDifference is not null;
        string? whitening = FootprintShrinkage.WhiteningChoice(mask);
        if (whitening is not null)
        {
            JobMemory.Require(JobMemory.ForTransforms(sky.Description, bands), sky.Description);
        }

        int lmax = isLimited || whitening is not null ? bands[^1].Lmax : options.CheckedLmax(sky.Description);
        var calibrated = new CalibratedSky(sky, options, lmax, mask, progress, cancellation);
        if (whitening is not null)
        {
            calibrated.Choices.Add(whitening);
        }

        double[][] weights = calibrated.FitBands(PatchLayout.Whole(bands, sky.Nside), "Covariance", FitBand);
        return new(calibrated.Record(Method), bands, weights, isLimited);

        double[] FitBand(BandJob job)
        {
            IReadOnlyList<HealpixMap> maps = whitening is null ? PlainMaps(job) : Filtered(job, PilotCmb.Estimate(job).Whitening);
            Vector<double> meanSquares = CreateVector.DenseOfEnumerable(maps.Select(map => Math.Pow(map.RootMeanSquare(), 2)));
            Matrix<double> covariance = Covariance(maps, mask.On(maps[0].Grid), cancellation);
            Vector<double> least = job.Constraints.LeastVariance(covariance);

            // Only to refuse flat maps.
            PilotCmb.HoldsSignal(least, covariance, meanSquares, sky.Field);
            return calibrated.SplitNoiseIn(job.Layout.Band) is { } noise
                ? CrossCovariances.Apply(new(job.Layout, [WeightField.Uniform(least)]), job, noise, whitening is not null)
                    .Fields[0].Values
                : [.. least];
        }

        IReadOnlyList<HealpixMap> PlainMaps(BandJob job)
        {
            // Holes have no weight, so any finite value serves there.
            IReadOnlyList<HealpixMap> maps = isLimited ? Filtered(job, null) : [.. sky.Maps.Select(map => map.FillMissing(0))];
            if (!calibrated.HasForeignDipole || job.Index > 0)
            {
                return maps;
            }

            // The variance includes the dipole, but one that is not the sky's own would be cancelled with foregrounds.
            HealpixMap? present = sky.Holes?.Present.OnGrid(maps[0].Grid);
            return [.. maps.Select(map => map.Subtract(map.FitLeastDipole(present)))];
        }

        IReadOnlyList<HealpixMap> Filtered(BandJob job, double[]? filter)
        {
            double[] window = [.. job.Layout.Band.Window.ToArray().Select((value, l) => value * (filter?[l] ?? 1))];
            int nside = Math.Min(sky.Nside, PatchLayout.FinestNside(sky.Nside, window.Length - 1));
            return SphericalHarmonics.SynthesizeAll([.. job.Channels.Select(one => one.Filter(window))], nside, cancellation);
        }
    }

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
