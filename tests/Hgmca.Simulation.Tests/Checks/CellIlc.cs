using Hgmca.Wavelets;

namespace Hgmca.Simulation.Tests;

/// <summary>A caller's method: an ILC in each of 12 patches, with its weights times a factor.</summary>
internal sealed class CellIlc(double factor = 1) : IWeightEstimator
{
    public string Method => "cell-ilc";

    public IEnumerable<ScaleWeights> Estimate(BandData band) => band.MeasurePatches(band.Scales(new ScaleDiscretizedKernels(), depth: 1, minModes: 2000))
        .Select(cells => cells.Weigh(cell => factor * band.Constraints.LeastVariance(cell.Covariance)));
}
