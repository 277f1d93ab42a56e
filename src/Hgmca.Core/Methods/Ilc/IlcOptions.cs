using System.Text.Json.Serialization;

namespace Hgmca.Core;

/// <summary>
/// The settings of an ILC in pixel space. On maps of one nside and beam it adds up the pixels, and has no band limit, unless
/// <see cref="SeparationOptions.Lmax"/> is set or it is to correct the calibration.
/// </summary>
[JsonConverter(typeof(OptionsJson<IlcOptions>)), JsonRecord(typeof(IlcOptions))]
public sealed record IlcOptions : ConstrainedOptions
{
    // The plain ILC needs no transform, so the calibration is checked only where that is quick and the CMB is brightest. The
    // offsets alone need still less.
    private const int MaxCheckedLmax = 640, MaxOffsetLmax = 96;

    /// <summary>The plain ILC, which warns of wrong gains and beams but does not correct them.</summary>
    public IlcOptions() => Calibration = CalibrationMode.Warn;

    internal override string Method => "ilc";

    internal override SeparationModel[] Solve(FieldFit field) => IlcSolver.Solve(field, this);

    /// <summary>Whether the weights apply to the channels' harmonic coefficients, and not to their pixels.</summary>
    internal bool IsLimitedOn(SkyDescription sky) =>
        Lmax is not null || !sky.Resolution.IsUniform || Calibration == CalibrationMode.Correct;

    /// <summary>The band limit up to which the channels are checked, if the weights apply to their pixels.</summary>
    internal int CheckedLmax(SkyDescription sky) => Math.Min(
        Math.Min(sky.BandLimit(null), 2 * sky.Nside),
        Calibration == CalibrationMode.Off ? MaxOffsetLmax : MaxCheckedLmax);

    /// <inheritdoc cref="IsLimitedOn(SkyDescription)"/>
    internal bool IsLimitedOn(MultiFrequencySky sky) =>
        sky.Field != SkyField.T || IsLimitedOn(sky.Description) || sky.Observed.Noise.HalfDifference is not null
        || Stages.Any(stage => stage is not (GainCalibration or OffsetRemoval));

    internal override int StagesLmax(FieldFit field)
    {
        if (!IsLimitedOn(field.Sky) && FootprintShrinkage.WhiteningChoice(field.Mask) is null)
        {
            return CheckedLmax(field.Sky.Description);
        }

        JobMemory.Require(JobMemory.ForTransforms(field.Sky.Description, field.Bands), field.Sky.Description);
        return base.StagesLmax(field);
    }

    internal override double BytesFor(SkyDescription sky) => BandsFor(sky) is var bands && IsLimitedOn(sky)
        ? JobMemory.ForTransforms(sky, bands)
        : JobMemory.ForPixels(sky) + JobMemory.ForHarmonics(sky, CheckedLmax(sky));

    internal override SeparationModel DecodeModel(StoredFile file, FitRecord record, ChannelBand[] bands) =>
        IlcModel.Decode(file, record, bands);
}
