namespace Hgmca.Core;

public sealed partial class SeparationPipeline
{
    /// <summary>HGMCA's: <see cref="GainCalibration"/>, <see cref="OffsetRemoval"/> and <see cref="SourceRemoval"/>.</summary>
    public static SeparationPipeline Default => SeparationMethods.Default.ToPipeline();

    /// <summary>
    /// The pipeline with a method of your own. It keeps the stages, the settings that all methods share, and what an ILC was to
    /// preserve and null.
    /// </summary>
    /// <exception cref="ArgumentException">The method's name is a built-in one, or has other characters than it may.</exception>
    public SeparationPipeline With(IWeightEstimator estimator)
    {
        SeparationMethods.RequireNewName(Guard.NotNull(estimator).Method);
        return new(new EstimatorOptions(estimator)
        {
            GivenStages = Stages,
            Lmax = Options.Lmax,
            Mask = Options.Mask,
            MaskedWeight = Options.MaskedWeight,
            Calibration = Options.Calibration,
            ReferenceChannel = Options.ReferenceChannel,
            KeepCommonAngle = Options.KeepCommonAngle,
            Preserved = Options.Spectra.First(),
            Nulled = [.. Options.Spectra.Skip(1)],
        });
    }
}
