using Hgmca.Core;
using Hgmca.Wavelets;

namespace Hgmca.Cli.Tests;

/// <summary>Makes this assembly a plugin, with an estimator and with a pipeline that has stages of its own.</summary>
public sealed class PluginIlc(string method) : IWeightEstimator
{
    public PluginIlc()
        : this("plugin-ilc")
    {
    }

    public static SeparationPipeline Bare => SeparationPipeline.Default.WithStages([]).With(new PluginIlc("bare-ilc"));

    public string Method => method;

    public IEnumerable<ScaleWeights> Estimate(BandData band) =>
        band.MeasurePatches(band.Scales(new CosineNeedlets(), minModes: 500)).Select(cells => cells.LeastVariance());
}
