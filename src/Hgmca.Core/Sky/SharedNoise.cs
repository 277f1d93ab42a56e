using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>Looks for splits that share noise, which stays in their cross spectrum and is not in their difference.</summary>
/// <remarks>
/// Let m be the mean of two splits and d half their difference. If they are independent and equally deep, m and d are too. If one
/// holds the other's data, as a full map does, then ⟨m·d⟩ = ±⟨d²⟩. And where the channels cancel the sky, ⟨m²⟩ is ⟨d²⟩, plus
/// whatever noise is shared.
/// </remarks>
internal static class SharedNoise
{
    public const string Code = "shared-noise";

    // Single precision leaves a copy about this much power of its own.
    private const double CopyTolerance = 1e-9;

    // The standard errors by which ⟨m·d⟩ must differ from zero; and how far from ⟨d²⟩ other weights in a full map may put it.
    private const double MinSignificance = 5, ImbalanceTolerance = 0.15;

    // ⟨m²⟩/⟨d²⟩ where an eighth of the noise is shared, and where nearly all is.
    private const double MinFloor = 1.3, MaxFloor = 40;

    // Single maps are often crossed with one that has no noise, which looks the same. So there the noise must matter: ⟨d²⟩/⟨m²⟩
    // in cells of two pixels must be over this divided by the nside, which moves a last bin of 20 by about its error.
    private const double MinNoise = 0.5;

    private static readonly int[] s_cellWidths = [1, 2, 4];

    /// <summary>One warning at most, for the splits of a sky.</summary>
    public static Note[] Find(ObservedMaps[] splits) =>
    [
        .. Enumerable.Range(0, splits[0].Channels.Length).GroupBy(channel => splits[0].Description.Maps[channel].Nside)
            .Select(group => group.ToArray())
            .Select(channels => Find(
                [.. splits.Select(split => Array.ConvertAll(channels, channel => split.Channels[channel]))],
                (split, i) => splits[split].Description.Maps[channels[i]].Name) is { } note
                ? note with { Channel = channels[note.Channel!.Value] }
                : null)
            .OfType<Note>().Take(1),
    ];

    /// <summary>A warning, or null.</summary>
    /// <param name="maps">RING maps by split, channel and part, all with one nside.</param>
    /// <param name="nameOf">The name of a split of a channel.</param>
    public static Note? Find(HealpixMap[][][] maps, Func<int, int, string> nameOf)
    {
        PixelContrasts[] scales = [.. s_cellWidths.Select(width => PixelContrasts.Of(maps, width)).OfType<PixelContrasts>()];
        return (
            from second in Enumerable.Range(0, maps.Length)
            from first in Enumerable.Range(0, second)
            let pairs = scales.Select(scale => new Pair(scale.Splits[first], scale.Splits[second], scale.TileCount)).ToArray()
            let names = (Func<int, (string, string)>)(channel => (nameOf(first, channel), nameOf(second, channel)))
            select OfCopy(pairs, maps[first], maps[second], names)
                ?? (Matters(pairs, maps[0][0][0].Nside) ? OfNesting(pairs, names) : null) ?? OfOverlap(pairs, names))
            .OfType<Note>().FirstOrDefault();
    }

    private static bool Matters(Pair[] scales, int nside) =>
        scales is [{ ChannelCount: > 1 }, ..] || scales.Take(2).LastOrDefault()?.MedianFloor(0) < nside / MinNoise;

    private static Note? OfCopy(Pair[] scales, HealpixMap[][] first, HealpixMap[][] second, Func<int, (string, string)> names)
    {
        int channel = Enumerable.Range(0, first.Length).FirstOrDefault(
            i => first[i][0].Values.SequenceEqual(second[i][0].Values) || scales.Any(scale => scale.IsCopy(i)), -1);
        if (channel < 0)
        {
            return null;
        }

        (string original, string copy) = names(channel);
        return Warning(channel, $"{copy}: it is the same map as {original}, so they share all their noise.");
    }

    private static Note? OfNesting(Pair[] scales, Func<int, (string, string)> names)
    {
        (int Channel, double Imbalance)[] nested =
        [
            .. from i in Enumerable.Range(0, scales[0].ChannelCount)
               let found = scales.Select(scale => scale.Imbalance(i)).ToArray()
               let best = found.MinBy(fit => fit.Error)
               where Math.Abs(best.Value) > MinSignificance * best.Error
                   && Math.Abs(Math.Abs(best.Value) - 1) < ImbalanceTolerance + 2 * best.Error
                   && found.All(fit => Math.Abs(fit.Value - best.Value) < 2 * ImbalanceTolerance + MinSignificance * fit.Error)
                   && scales.All(scale => scale.Floor(i) > MinFloor)
               orderby best.Error
               select (i, best.Value),
        ];
        if (nested is not [var (channel, imbalance), ..])
        {
            return null;
        }

        (string full, string part) = names(channel);
        (full, part) = imbalance < 0 ? (full, part) : (part, full);
        string others = nested.Length > 1 ? $", and so on for at least {nested.Length} channels" : "";
        return Warning(
            channel,
            $"{full}: it seems to hold the data of {part}, as a full map holds those of its half{others}. Unless it has next to "
                + "no noise, they share noise.");
    }

    // What is left of a sky differs from one mix of the channels to the next, and falls towards small scales. Noise does neither.
    private static Note? OfOverlap(Pair[] scales, Func<int, (string, string)> names)
    {
        if (scales is not [{ ChannelCount: > 2 } fine, var coarse, ..])
        {
            return null;
        }

        (double floor, double coarseFloor) = (fine.CommonFloor(), coarse.CommonFloor());
        if (!(Math.Min(floor, coarseFloor) > MinFloor && floor < MaxFloor && (coarseFloor - 1) / (floor - 1) is > 0.5 and < 1.5))
        {
            return null;
        }

        (int channel, double fraction) = (Enumerable.Range(0, fine.ChannelCount).MinBy(fine.Floor), (floor - 1) / (floor + 1));
        (string first, string second) = names(channel);
        return Warning(
            channel,
            Invariant($"{second}: it shares about {100 * fraction:F0} % of its noise power with {first}, and so do the other ")
                + "channels of these splits.").With(("fraction", fraction));
    }

    private static Note Warning(int channel, string cause) => Note.Warning(
        Code, channel,
        $"{cause} That noise stays in a cross spectrum, and their difference misses it. Give splits with independent noise, "
            + "such as the two halves.");

    /// <summary>The moments of two splits at one scale, with each channel in units of the rms of its d.</summary>
    private sealed class Pair
    {
        private readonly Matrix<double> _first, _second, _halfDifference, _covariance;
        private readonly int _tileCount;

        // What the other channels cannot predict of each channel's m. It keeps all of that channel's noise.
        private readonly Matrix<double> _unpredicted;

        public Pair(Matrix<double> first, Matrix<double> second, int tileCount)
        {
            (_first, _second, _tileCount) = (first, second, tileCount);
            Matrix<double> scaling =
                CreateMatrix.DiagonalOfDiagonalVector((first - second).ColumnNorms(2).Map(norm => norm > 0 ? 1 / norm : 0));
            (Matrix<double> mean, _halfDifference) = ((first + second) * scaling, (first - second) * scaling);
            _covariance = mean.TransposeThisAndMultiply(mean);

            // The ridge lets a repeated channel through.
            Matrix<double> precision =
                _covariance.MapIndexed((i, j, entry) => i == j ? entry * (1 + 1e-12) + 1e-9 : entry).Inverse();
            _unpredicted = mean * precision.MapIndexed((_, j, entry) => entry / precision[j, j]);
        }

        public int ChannelCount => _first.ColumnCount;

        public bool IsCopy(int channel)
        {
            (Vector<double> first, Vector<double> second) = (_first.Column(channel), _second.Column(channel));
            return Math.Pow(first * second, 2) > (1 - CopyTolerance) * (first * first) * (second * second);
        }

        /// <summary>⟨m·d⟩/⟨d²⟩, with its error from the scatter of the tiles. It is negative if the first is deeper.</summary>
        public (double Value, double Error) Imbalance(int channel)
        {
            (Vector<double> m, Vector<double> d) = (_unpredicted.Column(channel), _halfDifference.Column(channel));
            double value = m * d;
            return (value, Math.Sqrt(SumsInTiles((m - value * d).PointwiseMultiply(d)).Sum(misfit => misfit * misfit)));
        }

        /// <summary>⟨m²⟩/⟨d²⟩ of what the other channels cannot predict.</summary>
        public double Floor(int channel) => Math.Pow(_unpredicted.Column(channel).L2Norm(), 2);

        /// <summary>Its median over the tiles, which a residual in the Galactic plane does not move.</summary>
        public double MedianFloor(int channel) => SumsInTiles(_unpredicted.Column(channel).PointwisePower(2))
            .Zip(SumsInTiles(_halfDifference.Column(channel).PointwisePower(2)), (m, d) => m / d)
            .Order().ElementAt(_tileCount / 2);

        /// <summary>The floor of the quietest mixes of the channels; NaN unless the two quietest agree.</summary>
        public double CommonFloor()
        {
            double[] floors = [.. _covariance.Evd(Symmetricity.Symmetric).EigenValues.Select(value => value.Real).Order()];

            // Chance spreads equal eigenvalues by this fraction to each side (Marchenko and Pastur).
            double spread = 2 * Math.Sqrt((double)ChannelCount / _first.RowCount);
            double[] equal = [.. floors.TakeWhile(floor => floor - floors[0] < 2 * spread * floors[0] + 0.2 * (floors[0] - 1))];
            return equal.Length > 1 ? equal.Average() : double.NaN;
        }

        private IEnumerable<double> SumsInTiles(Vector<double> values) =>
            values.Chunk(values.Count / _tileCount).Select(tile => tile.Sum());
    }
}
