namespace Hgmca.Core;

/// <summary>The weights of <c>hierarchical-ilc</c>. This file uses public parts alone, as a caller's would.</summary>
internal sealed class HierarchicalIlc(HierarchicalIlcOptions options) : IWeightEstimator
{
    public string Method => "hierarchical-ilc";

    public IEnumerable<ScaleWeights> Estimate(BandData band)
    {
        IReadOnlyList<ScaleCells> cells =
            band.MeasurePatches(band.Scales(options.Kernels, Math.Max(options.Depth ?? 0, band.MaxDepth)));
        band.Progress?.Report(new("Weights", 0.8));
        return band.ToCrossWeights(cells.WeighOnTree(options.Depth, options.Step));
    }
}
