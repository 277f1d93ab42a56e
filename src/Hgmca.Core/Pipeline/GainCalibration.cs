namespace Hgmca.Core;

/// <summary>
/// The stage that measures each channel's response to the CMB, and divides it out as <see cref="SeparationOptions.Calibration"/>
/// says. B has too little CMB to be measured, and takes the responses of E. Polarisation angles are measured and undone first.
/// </summary>
public sealed record GainCalibration : IStage
{
    /// <inheritdoc/>
    /// <returns>A <see cref="ChannelCalibration"/>; null if nothing is to be measured.</returns>
    public FittedStage? Fit(StageInput input)
    {
        // Markers that count as sky would mislead the measurement.
        (SeparationOptions options, PixelChecks pixels) = (Guard.NotNull(input).Options, input.Fit.Pixels);
        if (options.Calibration == CalibrationMode.Off || pixels.HasMarkers)
        {
            return null;
        }

        input.Fit.Progress?.Report(new("Calibration", 0.2));
        (SkyDescription sky, int[] used) = (input.Sky.Description, [.. pixels.Originals.Distinct()]);
        int? reference = options.ReferenceChannel is int named ? pixels.Originals[named] : null;
        WeightedBin[][] polarized =
            input.Channels.Spin == 2 ? AngleFit.BinsOf(sky, input.Channels, used, input.Fit.Mask, input.Cancellation) : [];
        PolarizationAngles? angles = MeasureAngles(input, polarized);
        (ChannelResponse[] responses, double? logEvidence, int[] blinding) = Calibrator.Measure(
            sky, angles?.Undo(input.Channels)[SkyField.E] ?? input.Leading, used, input.Fit.Mask, reference, input.Cancellation);
        if (logEvidence is null && angles is not null)
        {
            Vector<double> turns = CreateVector.DenseOfEnumerable(angles.Values.Select(angle => angle.Radians));
            (responses, logEvidence) = EfficiencyFit.Measure(
                sky, input.Leading, polarized.SelectMany(bins => bins), turns, reference, input.Cancellation)
                ?? (responses, logEvidence);
        }

        var calibration = new ChannelCalibration(
            Array.ConvertAll(pixels.Originals, original => responses[original]),
            isSignificant: logEvidence is not null,
            isApplied: logEvidence is not null && options.Calibration == CalibrationMode.Correct,
            angles);
        if (calibration.IsApplied && logEvidence is double gain)
        {
            string what = responses.Any(response => response.Values.Length > 1) ? "gains and beams" : "gains";
            string why = double.IsFinite(gain)
                ? FormattableString.Invariant($"they raise the log marginal likelihood by {gain:F0}")
                : "no CMB is found without them";
            input.Report(Note.Choice(
                "gains-corrected", $"{what} from the {(input.Channels.Spin == 2 ? "E modes" : "data")}: {why}",
                ("log_gain", gain)));
        }

        ResponseChecks.Of(sky, calibration, options.ReferenceChannel, input.Channels.Spin).ToList().ForEach(input.Report);
        input.Fit.Report(ResponseChecks.OfBlinding(sky, blinding));
        return calibration;
    }

    private static PolarizationAngles? MeasureAngles(StageInput input, WeightedBin[][] bins)
    {
        (SeparationOptions options, int[] originals) = (input.Options, input.Fit.Pixels.Originals);
        if (AngleFit.Measure(bins, input.Channels.Count, !options.KeepCommonAngle, input.Cancellation) is not { } fit)
        {
            return null;
        }

        var angles = new PolarizationAngles(
            originals.Select(fit.Angles.At), originals.Select(fit.Errors.At), areSignificant: fit.LogEvidence is not null,
            areApplied: fit.LogEvidence is not null && options.Calibration == CalibrationMode.Correct);
        if (angles.AreApplied && fit.LogEvidence is double gain)
        {
            string common = options.KeepCommonAngle
                ? "Their mean is left alone"
                : "What they share assumes that the CMB has no EB (`KeepCommonAngle`)";
            input.Report(Note.Choice(
                "angles-corrected",
                FormattableString.Invariant(
                    $"polarisation angles from EB: they raise the log marginal likelihood by {gain:F0}. {common}"),
                ("log_gain", gain)));
        }

        input.Fit.Report(ResponseChecks.OfAngles(input.Sky.Description, angles));
        return angles;
    }
}
