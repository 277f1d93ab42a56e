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
        FitWeights factors = options.Begin(sky);
        ChannelBand[] bands = options.BandsFor(sky.Description);
        bool isLimited = sky.Field != SkyField.T || options.IsLimitedOn(sky.Description);
        if (factors.WhiteningChoice is not null)
        {
            JobMemory.Require(JobMemory.ForTransforms(sky.Description, bands), sky.Description);
        }

        int lmax = isLimited || factors.WhiteningChoice is not null ? bands[^1].Lmax : options.CheckedLmax(sky.Description);
        var calibrated = new CalibratedSky(sky, options, lmax, factors, progress, cancellation);
        FitChoices choices = calibrated.BeginChoices(bands.Length);
        if (factors.WhiteningChoice is { } whitened)
        {
            choices.Add(whitened);
        }

        double[][] weights = [.. bands.Select(FitBand)];
        progress?.Report(new("Fitted", 1));
        return new(calibrated.Record(Method, choices), bands, weights, isLimited);

        double[] FitBand(ChannelBand band, int index)
        {
            ProgressStep.ForBand(progress, index, bands.Length)?.Report(new("Covariance", 0));
            Constraints constraints = options.ConstraintsIn(band, sky.Description);
            IReadOnlyList<HealpixMap> maps = factors.WhiteningChoice is null ? PlainMaps(band) : WhitenedMaps(band, constraints);
            Vector<double> meanSquares = CreateVector.DenseOfEnumerable(maps.Select(map => Math.Pow(map.RootMeanSquare(), 2)));
            Matrix<double> covariance = Covariance(maps, factors.On(maps[0].Grid), cancellation);
            Vector<double> least = constraints.LeastVariance(covariance);

            // Only to refuse flat maps.
            PilotCmb.HoldsSignal(least, covariance, meanSquares, sky.Field);
            return [.. least];
        }

        IReadOnlyList<HealpixMap> PlainMaps(ChannelBand band)
        {
            // Holes have no weight, so any finite value serves there.
            IReadOnlyList<HealpixMap> maps =
                isLimited ? Filtered(band, band.Window.ToArray()) : [.. sky.Maps.Select(map => map.FillMissing(0))];
            if (!calibrated.HasForeignDipole || band != bands[0])
            {
                return maps;
            }

            // The variance includes the dipole, but one that is not the sky's own would be cancelled with foregrounds.
            HealpixMap? present = sky.Holes is { } holes ? MapResampling.OnGrid(holes.Present, maps[0].Grid) : null;
            return [.. maps.Select(map => map.Subtract(map.FitLeastDipole(present)))];
        }

        IReadOnlyList<HealpixMap> WhitenedMaps(ChannelBand band, Constraints constraints)
        {
            PilotCmb pilot = PilotCmb.Estimate(band.Select(calibrated.Harmonics), band, constraints, sky);
            return Filtered(band, [.. band.Window.ToArray().Zip(pilot.Whitening, (window, whitening) => window * whitening)]);
        }

        IReadOnlyList<HealpixMap> Filtered(ChannelBand band, double[] window) => SphericalHarmonics.SynthesizeAll(
            [.. band.Select(calibrated.Harmonics).Select(channel => channel.Filter(window))],
            Math.Min(sky.Nside, PatchLayout.FinestNside(sky.Nside, window.Length - 1)),
            cancellation);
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
