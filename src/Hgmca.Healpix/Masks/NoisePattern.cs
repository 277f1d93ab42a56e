namespace Hgmca.Healpix;

/// <summary>A stated map of the variance v of some noise, as a mask W sees it.</summary>
/// <remarks>
/// Masked noise has ⟨W²·v⟩/(⟨W²⟩·⟨v⟩) times the power that even noise of the same mean would have. In pure B modes the slope and
/// the curvature of W add to W², and they lie at the edge, where a survey is shallow.
/// </remarks>
internal sealed class NoisePattern
{
    private readonly MaskedBins _bins;
    private readonly Func<int, double>? _pureEven, _pureSeen;

    /// <param name="engine">The mask and the bins.</param>
    /// <param name="rms">That of T, or those of Q and U, at any scale and nside. Zero means unobserved.</param>
    /// <exception cref="InvalidInputException">One is negative, is in another frame, or lacks a pixel that is kept.</exception>
    public NoisePattern(MasterEngine engine, HealpixMap[] rms)
    {
        (_bins, HealpixMap mask) = (engine.Bins, engine.Bins.Mask);
        HealpixMap variance = rms.Select(VarianceOf).Aggregate((sum, next) => sum.Add(next));
        variance = variance.Scale(1 / variance.Mean()).FillMissing(0);
        Shape = PowerShape.Uneven(mask, variance);
        Factor = Shape.ToMap().Mean() / _bins.MeanSquare;
        (_pureEven, _pureSeen) = (_bins.Pure?.WhiteNoise(_ => 1), _bins.Pure?.WhiteNoise(pixel => variance.Storage[pixel]));
    }

    public PowerShape Shape { get; }

    /// <summary>The power that the mask sees, over that of even noise.</summary>
    public double Factor { get; }

    /// <summary>The same in a bin of the pure B modes.</summary>
    public double PureFactor(MultipoleBin bin) =>
        bin.Multipoles.Sum(l => _bins.Weights[l] * _pureSeen!(l))
        / bin.Multipoles.Sum(l => _bins.Weights[l] * _pureEven!(l));

    private HealpixMap VarianceOf(HealpixMap rms)
    {
        (HealpixMap mask, string name) = (_bins.Mask, Guard.NotNull(rms).Origin ?? "rms map");
        rms = rms.Kind.IsNoise() ? MapKinds.RmsOf(rms, rms.Kind) : rms;
        HealpixMap variance = HealpixMap
            .Tabulate(rms.Grid, null, rms.Frame, pixel => rms.Storage[pixel] > 0 ? Math.Pow(rms.Storage[pixel], 2) : double.NaN)
            .OnGrid(mask.Grid);
        int lacking = variance.Storage.Where((value, pixel) => double.IsNaN(value) && mask.Storage[pixel] != 0).Count();
        string? problem = rms.Frame.ConflictsWith(mask.Frame)
            ? $"its frame is {rms.Frame}, but the map's is {mask.Frame}. Rotate it (`HealpixMap.MaskToFrame`)"
            : Array.Exists(rms.Storage, value => value < 0) ? "it has negative pixels. Give the rms of the noise in each pixel"
            : lacking > 0 ? $"it has no noise in {lacking} pixels that the mask keeps. Give this map's rms, or mask them too"
            : null;
        return problem is null ? variance : throw new InvalidInputException($"{name}: {problem}.");
    }
}
