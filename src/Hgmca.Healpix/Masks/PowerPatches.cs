using System.Collections.Concurrent;

namespace Hgmca.Healpix;

/// <summary>Measures how the power of a masked field varies over the kept sky, in the upper half of the bins' range.</summary>
/// <remarks>
/// Noise shows best at those scales. The field is whitened there, and its square is fitted as W^α times a level in each patch.
/// Even power has α = 2, and noise under a mask of its own hits has α = 1.
/// </remarks>
internal sealed class PowerPatches
{
    // Smaller patches follow the noise more closely, but hold more chance. Of many, fewer and steadier ones serve as well.
    private const double MinModes = 12, MaxPatches = 1000;

    // The standard errors by which the power must differ from even power.
    private const double MinSignificance = 4;

    // The band's limits blur a mask's edges, and move up to this fraction of even power to lower weights. A mask on
    // which α = 1 moves little more is a plain one, and says nothing of α.
    private const double MaxBlur = 0.04;

    private static readonly double[] s_exponents = [2, 1.75, 1.5, 1.25, 1, 0.75, 0.5];

    private readonly HealpixMap _mask;
    private readonly HealpixGrid _grid;
    private readonly double _modes, _peak;
    private readonly ConcurrentDictionary<double, double[]> _moments = [];

    public PowerPatches(MaskedBins bins)
    {
        int lmax = bins.Bins[^1].Lmax;
        (_mask, Band) = (bins.Mask, new(Math.Max(bins.Bins[0].Lmin, lmax / 2), lmax));
        (_modes, _peak) = (Band.Multipoles.Sum(l => 2.0 * l + 1), _mask.Storage.Max());
        double maxCount = Math.Min(_modes / MinModes, MaxPatches / bins.SkyFraction);
        _grid = new(Enumerable.Range(1, _mask.Nside).LastOrDefault(n => _mask.Nside % n == 0 && 12.0 * n * n <= maxCount, 1));
    }

    public MultipoleBin Band { get; }

    /// <summary>The pattern of a masked field; null if chance explains it.</summary>
    /// <param name="masked">The field.</param>
    /// <param name="power">Its smooth spectrum.</param>
    /// <param name="cancellation">Stops the work.</param>
    public PowerPattern? Measure(HarmonicCoefficients masked, double[] power, CancellationToken cancellation)
    {
        if (_modes < MinModes * _grid.PixelCount)
        {
            return null;
        }

        double[] whitening =
            [.. power.Take(Band.Lmax + 1).Select((value, l) => l >= Band.Lmin && value > 0 ? 1 / Math.Sqrt(value) : 0)];
        double[] squares = masked.Filter(whitening).Synthesize(_mask.Nside, cancellation).Squared().Storage;
        double exponent = ExponentOf(squares);
        double[]? levels = LevelsOf(squares, exponent);
        if (levels is null && exponent == 2)
        {
            return null;
        }

        var patches = new HealpixMap(_grid, levels ?? [.. Moment(2).Select(_ => 1.0)], null, _mask.Frame);
        var shape = new PowerShape(() => ShapeOf(patches, exponent));
        HealpixMap map = shape.ToMap();
        double scale = Moment(2).Average() / map.Mean();
        double misfit = Tabulate(pixel => scale * map.Storage[pixel] - Weight(pixel, 2)).RootMeanSquare();
        double floor =
            Tabulate(pixel => Weight(pixel, 1) > 0.5 ? scale * map.Storage[pixel] / Weight(pixel, 2) : 1).Storage.Min();
        return new(shape, misfit / Math.Sqrt(Moment(4).Average()), floor);
    }

    private HealpixMap ShapeOf(HealpixMap patches, double exponent)
    {
        double[] levels = patches.OnGrid(_mask.Grid).Storage;
        return Tabulate(pixel => Weight(pixel, exponent) * levels[pixel]);
    }

    // The α that gives the mean of W² under the power.
    private double ExponentOf(double[] squares)
    {
        double observed = Means(pixel => Weight(pixel, 2) * squares[pixel]).Sum()
            / Means(pixel => _mask.Storage[pixel] == 0 ? 0 : squares[pixel]).Sum();
        double even = Expected(2);
        double spread = Moment(8).Sum() / (even * even) - 2 * Moment(6).Sum() / even + Moment(4).Sum();
        double error = Math.Sqrt(2 * Math.Max(0, spread) * _grid.PixelCount / _modes) / Moment(2).Sum();
        bool isGraded = 1 - Expected(1) / even > 2 * MaxBlur;
        return isGraded && 1 - observed / even > Math.Max(MaxBlur, MinSignificance * error)
            ? s_exponents.MinBy(exponent => Math.Abs(Expected(exponent) - observed))
            : 2;

        double Expected(double exponent) => Moment(exponent + 2).Sum() / Moment(exponent).Sum();
    }

    // The power over W^α in each patch, with a mean of 1; null if chance explains it.
    private double[]? LevelsOf(double[] squares, double exponent)
    {
        // A patch counts as it does in the variance of a spectrum.
        double[] weights = Moment(2 * exponent);
        double[] local = [.. Means(pixel => Weight(pixel, exponent) * squares[pixel])
            .Zip(weights, (sum, weight) => weight > 0 ? sum / weight : 0)];
        double[] chance = [.. Moment(4 * exponent).Zip(weights, (squared, weight) =>
            squared > 0 ? 2 / Math.Max(1, _modes / _grid.PixelCount * weight * weight / squared) : 2)];
        double mean = Average(i => local[i]);
        double[] levels = Array.ConvertAll(local, value => value / mean);

        double observed = Average(i => Math.Pow(levels[i] - 1, 2));
        double chanceError = Math.Sqrt(2 * Average(i => weights[i] * chance[i] * chance[i]) / weights.Sum());
        if (!(observed - Average(i => chance[i]) > MinSignificance * chanceError))
        {
            return null;
        }

        // Chance would pass for unevenness, so the contrast is lowered to the true one.
        double excess = Math.Max(0, observed - Average(i => levels[i] * levels[i] * chance[i] / (1 + chance[i])));
        return Array.ConvertAll(levels, level => 1 + (level - 1) * Math.Sqrt(excess / observed));

        double Average(Func<int, double> ofPatch) => weights.Select((weight, i) => weight * ofPatch(i)).Sum() / weights.Sum();
    }

    // The mean of a power of W in each patch.
    private double[] Moment(double exponent) => _moments.GetOrAdd(exponent, _ => Means(pixel => Weight(pixel, exponent)));

    // Most of a mask is 0 or its peak.
    private double Weight(int pixel, double exponent) =>
        Math.Abs(_mask.Storage[pixel] / _peak) is var weight && (exponent == 2 || weight is 0 or 1)
            ? weight * weight
            : Math.Pow(weight, exponent);

    private double[] Means(Func<int, double> ofPixel)
    {
        Garbage.Recycle();
        return Tabulate(ofPixel).OnGrid(_grid).Storage;
    }

    private HealpixMap Tabulate(Func<int, double> ofPixel) => HealpixMap.Tabulate(_mask.Grid, null, _mask.Frame, ofPixel);
}

/// <summary>How some power varies over the kept sky.</summary>
/// <param name="Shape">Its shape under the mask.</param>
/// <param name="Contrast">Its rms variation, over its mean.</param>
/// <param name="Floor">Its lowest value, over its mean.</param>
internal sealed record PowerPattern(PowerShape Shape, double Contrast, double Floor);
