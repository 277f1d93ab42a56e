using Hgmca.Core;
using Hgmca.Wavelets;
using MathNet.Numerics.LinearAlgebra;

namespace OwnSolver;

/// <summary>
/// A method of one's own: in each patch of each scale, the weights of least variance. A patch with few modes leans on the whole
/// sky's covariance, which keeps chance from cancelling the CMB.
/// </summary>
public sealed class ShrunkIlc : IWeightEstimator
{
    // A patch with this many modes for each channel trusts itself and the whole sky alike.
    private const double ModesPerChannel = 100;

    public string Method => "shrunk-ilc";

    public IEnumerable<ScaleWeights> Estimate(BandData band)
    {
        double priorModes = ModesPerChannel * band.Channels.Count;
        IReadOnlyList<PatchedScale> scales = band.Scales(new ScaleDiscretizedKernels(), depth: 2, minModes: priorModes);
        band.Report(Note.Choice("shrunk-scales", $"{scales.Count} scales", ("scales", scales.Count)));
        foreach (ScaleCells cells in band.MeasurePatches(scales))
        {
            Matrix<double> wholeSky = cells.WholeSky.Covariance;
            yield return cells.Weigh(cell =>
                band.Constraints.LeastVariance(cell.Modes * cell.Covariance + priorModes * wholeSky));
        }
    }
}
