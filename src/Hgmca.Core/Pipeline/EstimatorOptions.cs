using System.Text.Json.Serialization;

namespace Hgmca.Core;

/// <summary>The settings of a caller's method: those that all methods share, and what to keep and null.</summary>
[JsonConverter(typeof(OptionsJson<EstimatorOptions>)), JsonRecord(typeof(EstimatorOptions))]
internal sealed record EstimatorOptions(IWeightEstimator Estimator) : ConstrainedOptions
{
    internal override string Method => Estimator.Method;

    internal override double BytesFor(SkyDescription sky) =>
        JobMemory.ForTransforms(sky, BandsFor(sky), band => JobMemory.ForScale(sky, BandsFor(sky)[band]));

    internal override SeparationModel[] Solve(FieldFit field) =>
        field.EachComponent(fit => new(weights: fit.Estimate(Estimator), record: fit.Record()));
}
