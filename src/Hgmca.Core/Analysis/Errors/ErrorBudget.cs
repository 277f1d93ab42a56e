using MathNet.Numerics.Statistics;
using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>The 1σ error of each pixel of a separated map, and where it comes from. It is immutable.</summary>
/// <remarks>
/// All are RING maps with the result's nside, unit and holes. They leave out the monopole and the dipole. Neighbouring pixels
/// share much of their error, so errors do not average down as white noise does.
/// </remarks>
[TypeFormatterSource]
public sealed class ErrorBudget
{
    // The default limit on a pixel's error. A lower one gives a cleaner sky, and less of it.
    private const double MediansInMask = 2;

    private readonly VarianceGrid _grid;
    private readonly double[][] _parts;

    internal ErrorBudget(VarianceGrid grid, params double[][] parts)
    {
        (_grid, _parts) = (grid, parts);
        Total = grid.ToSigma([.. parts[0].Select((_, cell) => parts.Sum(part => part[cell]))]);
        Median = Total.Storage.Where(double.IsFinite).Median();
    }

    /// <summary>The four parts in quadrature.</summary>
    public HealpixMap Total { get; }

    /// <summary>The median of the <see cref="Total"/>.</summary>
    public double Median { get; }

    /// <summary>The channels' noise through the weights.</summary>
    public HealpixMap Noise => _grid.ToSigma(_parts[0]);

    /// <summary>The foregrounds that are left.</summary>
    public HealpixMap Foregrounds => _grid.ToSigma(_parts[1]);

    /// <summary>The uncertainty of the weights, which comes from chance correlations with the CMB.</summary>
    public HealpixMap Weights => _grid.ToSigma(_parts[2]);

    /// <summary>The uncertainty of the gains, if the model corrects them.</summary>
    public HealpixMap Calibration => _grid.ToSigma(_parts[3]);

    /// <summary>A RING map with 1 where the error is at most a limit, and 0 elsewhere.</summary>
    /// <param name="limit">In the map's unit; by default twice the <see cref="Median"/>.</param>
    public HealpixMap SuggestMask(double? limit = null)
    {
        double max = Guard.AtLeast(limit ?? MediansInMask * Median, 0, nameof(limit));
        return HealpixMap.Tabulate(Total.Grid, unit: null, Total.Frame, pixel => Total.Storage[pixel] <= max ? 1 : 0);
    }

    /// <summary>The median of the error and of its parts, and the sky that the suggested mask keeps.</summary>
    public override string ToString() =>
        Invariant($"median error of {Median:g3}{(Total.Unit is null ? "" : " ")}{Total.Unit} (noise {Typical(0)}, ")
        + Invariant($"foregrounds {Typical(1)}, weights {Typical(2)}, calibration {Typical(3)}); ")
        + Invariant($"the suggested mask keeps {100 * SuggestMask().Mean():F0} % of the sky");

    private double Typical(int part) => PrintableText.Round(Math.Sqrt(_grid.MedianOf(_parts[part])));
}
