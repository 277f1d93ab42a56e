namespace Hgmca.Core;

/// <summary>
/// The settings of an ILC in pixel space. On maps of one nside and beam it adds up the pixels, and has no band limit, unless
/// <see cref="SeparationOptions.Lmax"/> is set or it is to correct the calibration.
/// </summary>
public sealed record IlcOptions : ConstrainedOptions
{
    /// <summary>The plain ILC, which warns of wrong gains and beams but does not correct them.</summary>
    public IlcOptions() => Calibration = CalibrationMode.Warn;

    /// <inheritdoc/>
    public override ISeparationSolver CreateSolver() =>
        new ConfiguredSolver<IlcOptions>(IlcSolver.Method, this, IlcSolver.Fit);

    /// <summary>Whether the weights apply to the channels' harmonic coefficients, and not to their pixels.</summary>
    internal bool IsLimitedOn(SkyDescription sky) =>
        Lmax is not null || !sky.Resolution.IsUniform || Calibration == CalibrationMode.Correct;

    /// <summary>The band limit up to which the channels are checked, if the weights apply to their pixels.</summary>
    internal int CheckedLmax(SkyDescription sky) => Math.Min(
        Math.Min(sky.BandLimit(null), 2 * sky.Nside),
        Calibration == CalibrationMode.Off ? IlcTuning.MostOffsetLmax : IlcTuning.MostCheckedLmax);

    internal override double BytesFor(SkyDescription sky) => BandsFor(sky) is var bands && IsLimitedOn(sky)
        ? JobMemory.ForTransforms(sky, bands)
        : JobMemory.ForPixels(sky) + JobMemory.ForHarmonics(sky, CheckedLmax(sky));

    internal override SeparationModel DecodeModel(StoredFile file, FitRecord record, ChannelBand[] bands) =>
        IlcModel.Decode(file, record, bands);
}
