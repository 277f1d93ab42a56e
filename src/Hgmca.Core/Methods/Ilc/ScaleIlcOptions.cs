using System.Text.Json.Serialization;

namespace Hgmca.Core;

/// <summary>The settings of the ILC methods that work scale by scale.</summary>
[JsonConverter(typeof(OptionsJson<ScaleIlcOptions>)), JsonRecord(typeof(ScaleIlcOptions))]
public abstract record ScaleIlcOptions : ConstrainedOptions
{
    private protected ScaleIlcOptions()
    {
    }

    internal sealed override string Method => Estimator.Method;

    private protected abstract IWeightEstimator Estimator { get; }

    /// <summary>The scales of each band. It costs no transform.</summary>
    /// <exception cref="InvalidInputException">The settings do not suit the sky.</exception>
    internal abstract PatchLayout[] LayoutsFor(SkyDescription sky);

    internal sealed override double BytesFor(SkyDescription sky)
    {
        PatchLayout[] layouts = LayoutsFor(sky);
        return JobMemory.ForTransforms(
            sky,
            [.. layouts.Select(layout => layout.Band)],
            band => JobMemory.ForScale(sky, layouts[band].Band) + BytesIn(layouts[band], sky));
    }

    internal sealed override SeparationModel[] Solve(FieldFit field) =>
        field.EachComponent(fit => new ScaleIlcModel(weights: fit.Estimate(Estimator), record: fit.Record()));

    internal sealed override SeparationModel DecodeModel(StoredFile file, FitRecord record, ChannelBand[] bands) =>
        new ScaleIlcModel(record, WeightTables.DecodeAll(file, record.Sky.Nside, bands));

    /// <summary>What the fit of one band holds besides the channels' maps at one scale.</summary>
    private protected abstract double BytesIn(PatchLayout layout, SkyDescription sky);
}
