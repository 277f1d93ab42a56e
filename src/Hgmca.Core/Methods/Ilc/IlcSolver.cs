using System.Numerics.Tensors;

namespace Hgmca.Core;

/// <summary>
/// The internal linear combination (ILC) in pixel space: of all weighted sums of the channels that keep the CMB, or
/// another spectrum, the one with the least variance about its mean.
/// </summary>
public static class IlcSolver
{
    /// <inheritdoc cref="HgmcaSolver.Fit"/>
    public static IlcModel Fit(
        MultiFrequencySky sky, IlcOptions? options = null, IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default) =>
        (IlcModel)(options ?? new()).ToPipeline().Fit(sky, progress, cancellation);

    /// <summary>The method with some settings, as an <see cref="ISeparationSolver"/>.</summary>
    public static SeparationPipeline Create(IlcOptions? options = null) => (options ?? new()).ToPipeline();

    internal static SeparationModel[] Solve(FieldFit field, IlcOptions options) =>
        field.EachComponent(fit => Solve(fit, options.IsLimitedOn(fit.Sky)));

    private static IlcModel Solve(FieldFit fit, bool isLimited)
    {
        (MultiFrequencySky sky, CancellationToken cancellation) = (fit.Sky, fit.Cancellation);
        Note? whitening = FootprintShrinkage.WhiteningChoice(fit.Mask);
        fit.Report(whitening);
        double[][] weights = fit.EachBand("Covariance", FitBand);
        return new(fit.Record(), fit.Bands, weights, isLimited);

        double[] FitBand(BandData band)
        {
            IReadOnlyList<HealpixMap> maps = whitening is null ? PlainMaps(band) : Filtered(band, band.Pilot.Whitening);
            Vector<double> meanSquares = CreateVector.DenseOfEnumerable(maps.Select(map => Math.Pow(map.RootMeanSquare(), 2)));
            Matrix<double> covariance = Covariance(maps, band.Mask.On(maps[0].Grid), cancellation);
            Vector<double> min = band.Constraints.LeastVariance(covariance);

            // Only to refuse flat maps.
            PilotCmb.HoldsSignal(min, covariance, meanSquares, sky.Field);
            var plain = new ScaleWeights(PatchLayout.Whole(band.Band, sky.Nside).Scales[0], min);
            return CrossCovariances.Apply(band, [plain], whitening is not null)[0].Field.Values;
        }

        IReadOnlyList<HealpixMap> PlainMaps(BandData band)
        {
            // Holes have no weight, so any finite value serves there.
            IReadOnlyList<HealpixMap> maps = isLimited ? Filtered(band, null) : [.. sky.Maps.Select(map => map.FillMissing(0))];
            if (!fit.HasForeignDipole || band.Index > 0)
            {
                return maps;
            }

            // The variance includes the dipole, but one that is not the sky's own would be cancelled with foregrounds.
            HealpixMap? present = sky.Holes?.Present.OnGrid(maps[0].Grid);
            return [.. maps.Select(map => map.Subtract(map.FitLeastDipole(present)))];
        }

        IReadOnlyList<HealpixMap> Filtered(BandData band, double[]? filter)
        {
            double[] window = [.. band.Band.Window.ToArray().Select((value, l) => value * (filter?[l] ?? 1))];
            int nside = Math.Min(sky.Nside, PatchLayout.FinestNside(sky.Nside, window.Length - 1));
            return SphericalHarmonics.SynthesizeAll([.. band.Channels.Select(alm => alm.Filter(window))], nside, cancellation);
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
