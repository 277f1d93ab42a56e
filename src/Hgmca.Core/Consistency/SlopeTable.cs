using System.Numerics.Tensors;
using static System.FormattableString;
using static Hgmca.Core.ConsistencyTuning;

namespace Hgmca.Core;

/// <summary>
/// Finds channels that were filtered and do not say so. A channel is nearly the same mix of the others at every scale, so a
/// regression on smaller scales predicts its larger ones. Its slope against that prediction is 1, unless a filter took some.
/// </summary>
internal static class SlopeTable
{
    // The bins are octaves. The first ends at ℓ = 4, since a map may lack no more than that.
    private const double FirstPeak = 2.5;

    // The last bin ends at half the band limit, where it costs an eighth of a transform, or at this ℓ if that is more.
    private const int MinLmax = 160;

    private const string Remedy =
        "Give its transfer function (`Channel.Transfer`), or the first multipole that can be trusted (`Channel.Lmin`).";

    /// <returns>The channels whose slopes could be measured, and the filters.</returns>
    public static (int[] Tested, Misreading[] Filters) Measure(
        SkyDescription sky, IReadOnlyList<HarmonicCoefficients> harmonics, int[] used, FitMask mask,
        CancellationToken cancellation)
    {
        Slope[] slopes =
        [
            .. BinPatches.Measure(sky.Resolution.Regions, [harmonics], used, Windows, mask, cancellation)
                .SelectMany(bins => InRegion([.. bins.Select(bin => WeightedBin.Of(bin, minModes: 0)).OfType<WeightedBin>()])),
        ];
        return (
            [.. slopes.Select(slope => slope.Channel).Distinct()],
            [.. slopes.GroupBy(slope => slope.Channel).Select(channel => Filter([.. channel])).OfType<Misreading>()]);
    }

    /// <summary>A filter that all channels share leaves them nothing to disagree on, but makes them bluer than any sky.</summary>
    public static Misreading? CommonFilter(ObservedMaps sky, IReadOnlyList<HarmonicCoefficients> harmonics, int[] used)
    {
        // With fewer modes, chance could make the largest scales look filtered. More would miss filters that end at a low ℓ.
        const int MinModes = 15;
        double[] window = Beam.None.ToWindow(MinLmax);
        PowerSpectrum[] spectra = [.. used.Select(channel => PowerSpectrum.Of(harmonics[channel].Filter(window)))];
        double limit = sky.Transforms.Parts == 1 ? MinRedness : MinPolarizedRedness;
        int first = Math.Max(ChannelBand.FirstMultipole, used.Max(channel => sky.Description.Resolution.ChannelLmin[channel]));
        int last = Enumerable.Range(first, MinLmax).LastOrDefault(l =>
            4 * l <= spectra.Min(spectrum => spectrum.Lmax) && (l * (l + 2) - first * first) * sky.SkyFraction >= MinModes
            && spectra.All(spectrum => Mean(spectrum, Math.Max(first, l / 2), l) < limit * Mean(spectrum, 2 * l, 4 * l)));
        return last == 0 ? null : new(
            Misreading.FilterCode, used,
            $"it has far less power up to ell = {last} than any sky, so it has been filtered. {Remedy}",
            ("ell", last));

        static double Mean(PowerSpectrum spectrum, int from, int to) =>
            Enumerable.Range(from, to - from + 1).Average(l => spectrum[l]);
    }

    // Squared cosines, since the Galactic plane would ring through any kink, and into footprints that lack it.
    private static double[][] Windows(int lmax)
    {
        int last = Math.Min(lmax, Math.Max(MinLmax, lmax / 2));
        return [.. Enumerable.Range(0, 16).Select(octave => FirstPeak * (1 << octave)).TakeWhile(peak => peak <= last)
            .Select(peak => Array.ConvertAll(BinPatches.Window(peak, ratio: 2, last), cosine => cosine * cosine))];
    }

    // A wrong beam's loss grows to the last bin, whereas a filter's ends.
    private static Misreading? Filter(Slope[] slopes)
    {
        Slope[] low = Array.FindAll(slopes, slope => slope.IsLow);
        if (low.MinBy(slope => slope.Value) is not { } worst)
        {
            return null;
        }

        bool ends = slopes.Any(slope => slope.Peak > worst.Peak && slope.Value > worst.Value + MinLoss / 2);
        return ends || 1 - worst.Value > (worst.TrainingPeak <= MaxBeamlessMultipole ? MaxBeamLoss : TotalLoss)
            ? new(
                Misreading.FilterCode, [worst.Channel],
                Invariant($"near ell = {worst.Peak:F0} it has only {Math.Max(0, 100 * worst.Value):F0} % of the amplitude ")
                    + "that the other channels predict from smaller scales, so it has been filtered. " + Remedy,
                ("ratio", worst.Value), ("ell", worst.Peak))
            : null;
    }

    private static IEnumerable<Slope> InRegion(WeightedBin[] bins) =>
        from bin in bins
        let training = Array.Find(bins, later =>
            Peak(later) > 3 * Peak(bin) && later.Modes >= ModesPerChannel * later.Patches.Channels.Length)
        where training is not null
        from slope in InBin(bin, training)
        select slope;

    // A filtered channel spoils the predictions of the others, and channels that were filtered alike predict each other. So each
    // channel is tried alone, and then those that have lost the most power are tried together. The best account is kept.
    private static IEnumerable<Slope> InBin(WeightedBin bin, WeightedBin training)
    {
        int[] channels = [.. bin.Patches.Channels.Intersect(training.Patches.Channels)];
        if (channels.Length < 3)
        {
            return [];
        }

        int[] bluestFirst = [.. channels.OrderBy(channel => bin.Among([channel])[0, 0] / training.Among([channel])[0, 0])];
        Slope[][] alone = Array.ConvertAll(channels, channel => Predict([channel]));
        Slope[] filtered = alone.Concat(Enumerable.Range(2, channels.Length - 3).Select(count => Predict(bluestFirst[..count])))
            .Where(suspects => suspects.All(slope => slope.IsLow))
            .MaxBy(suspects => suspects.Min(slope => slope.Margin) * suspects.Length) ?? [];
        return filtered.Concat(alone.Select(single => single[0]).Where(slope => slope.IsTested)
            .ExceptBy(filtered.Select(slope => slope.Channel), slope => slope.Channel)
                .Select(slope => slope with { Margin = 0 }));

        Slope[] Predict(int[] suspects) => Slopes(bin, training, suspects, [.. channels.Except(suspects)]);
    }

    private static Slope[] Slopes(WeightedBin bin, WeightedBin training, int[] suspects, int[] predictors)
    {
        (int[] all, int count) = ([.. predictors, .. suspects], predictors.Length);
        (Matrix<double> low, Matrix<double> high) = (bin.Among(all), training.Among(all));
        (Matrix<double> lowAmong, Matrix<double> highAmong) =
            (low.SubMatrix(0, count, 0, count), high.SubMatrix(0, count, 0, count));
        Matrix<double> precision =
            PositiveDefinite.Inverse(highAmong + Ridge * CreateMatrix.DenseOfDiagonalVector(highAmong.Diagonal()));

        // What the other predictors miss of each one bounds its noise, which may rise to low ℓ and would pull the slope down.
        Vector<double> noise =
            (precision * lowAmong).PointwiseMultiply(precision).RowSums().PointwiseDivide(precision.Diagonal().PointwisePower(2));
        return [.. suspects.Select((suspect, i) => Of(suspect, count + i))];

        Slope Of(int suspect, int row)
        {
            Vector<double> highCross = high.Row(row, 0, count), weights = precision * highCross;
            double explained = weights * highCross / high[row, row], predicted = weights * lowAmong * weights;
            double value = weights * low.Row(row, 0, count) / predicted;
            double noiseFraction = weights.PointwisePower(2) * noise / predicted;
            double misfit = Math.Sqrt(Math.Max(0, low[row, row] / predicted - value * value));
            double error = misfit * Math.Max(MisfitFactor, MinSigmas / Math.Sqrt(Math.Max(1, bin.Modes - 1)));
            double allowed = Math.Max(MinLoss, MisfitFactor * Math.Sqrt(Math.Max(0, 1 - explained))) + noiseFraction;
            double margin = 1 - Math.Abs(value) - allowed - error;
            return new(suspect, Peak(bin), Peak(training), value, explained >= MinExplained && allowed < 1, margin);
        }
    }

    private static double Peak(WeightedBin bin) => TensorPrimitives.IndexOfMax(bin.Patches.Scale.Wavelet.Window);

    /// <param name="Channel">The channel.</param>
    /// <param name="Peak">The ℓ at which it was predicted.</param>
    /// <param name="TrainingPeak">That of the regression.</param>
    /// <param name="Value">The slope.</param>
    /// <param name="IsTested">Whether the prediction is good enough to show a filter.</param>
    /// <param name="Margin">How far the slope lies below all that foregrounds, noise and chance allow.</param>
    private sealed record Slope(int Channel, double Peak, double TrainingPeak, double Value, bool IsTested, double Margin)
    {
        public bool IsLow => IsTested && Margin > 0;
    }
}
