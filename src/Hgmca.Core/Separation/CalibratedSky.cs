using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>
/// The first stage of every fit: a sky's channels are checked, their responses to the CMB are measured and divided out, and
/// offsets between them are found.
/// </summary>
internal sealed class CalibratedSky
{
    private readonly MultiFrequencySky _sky;
    private readonly SeparationOptions _options;
    private readonly ChannelCalibration? _calibration;
    private readonly ChannelOffsets? _offsets;
    private readonly LowMultipoleRule? _lowMultipoles;
    private readonly double? _logEvidence;
    private readonly string[] _warnings;

    /// <param name="sky">The sky.</param>
    /// <param name="options">The settings of the fit.</param>
    /// <param name="lmax">The band limit.</param>
    /// <param name="weights">The factors of the mask and the holes.</param>
    /// <param name="progress">Takes the fit's progress.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">There is no room for a corrected copy of the channels.</exception>
    public CalibratedSky(
        MultiFrequencySky sky,
        SeparationOptions options,
        int lmax,
        FitWeights weights,
        IProgress<FitProgress>? progress,
        CancellationToken cancellation)
    {
        (_sky, _options) = (sky, options);
        progress?.Report(new("Harmonic analysis", 0));
        Harmonics = sky.Harmonics(lmax, cancellation);
        var pixels = new PixelChecks(sky.Observed);

        // Markers that count as sky would mislead every other check.
        if (options.Calibration != CalibrationMode.Off && !pixels.HasMarkers)
        {
            progress?.Report(new("Calibration", 0.2));

            // B has too little CMB to be measured, and the detectors that see it are those that see E.
            MultiFrequencySky measured = sky.Field == SkyField.B ? new(sky.Observed, SkyField.E) : sky;
            (ChannelResponse[] responses, _logEvidence) = Calibrator.Measure(
                sky.Description,
                measured.Harmonics(lmax, cancellation),
                [.. pixels.Originals.Distinct()],
                weights,
                options.ReferenceChannel is int reference ? pixels.Originals[reference] : null,
                cancellation);
            _calibration = new(
                Array.ConvertAll(pixels.Originals, original => responses[original]),
                isSignificant: _logEvidence is not null,
                isApplied: _logEvidence is not null && options.Calibration == CalibrationMode.Correct);
            if (_calibration.IsApplied)
            {
                RequireRoomForCopy();
                Harmonics = _calibration.Correct(Harmonics);
            }
        }

        Constraints constraints = options.ConstraintsOnAll(sky.Description);
        _offsets = sky.Field == SkyField.T ? new(sky, Harmonics, constraints, cancellation) : null;
        bool expectsCmb = constraints.PreservesCmb;
        bool sawCmb = _calibration?.Responses.Any(response => response.IsMeasured) == true;
        _warnings =
        [
            .. pixels.Warnings,
            .. _calibration is null ? [] : ResponseChecks.Of(sky.Description, _calibration, options.ReferenceChannel),
            .. pixels.HasMarkers || sky.Field == SkyField.B ? [] : BrightnessChecks.Of(sky, Harmonics, sawCmb, expectsCmb),
            .. _offsets?.Warning is { } offsets ? [offsets] : (string[])[],
        ];

        // A method that fits the foregrounds' own monopoles and dipoles must see no others. Keeping them is blind to the CMB
        // alone, so a fit that knows other spectra goes without.
        _lowMultipoles = _offsets?.Rule;
        if (options is { FitsLowMultipoles: true, HasKnownSpectra: false }
            && _offsets is { HasForeignMonopole: false, HasForeignDipole: false })
        {
            double[] window = Beam.None.ToWindow(LowMultipoleRule.Quadrupole);
            _lowMultipoles = _offsets.Rule with { Fitted = [.. Harmonics.Select(channel => channel.Filter(window))] };
        }
        else if (options.FitsLowMultipoles && _offsets is not null)
        {
            RequireRoomForCopy();
            double[] window = [.. Enumerable.Range(0, lmax + 1).Select(l => l < PilotCmb.FirstMultipole ? 0.0 : 1)];
            Harmonics = [.. Harmonics.Select(channel => channel.Filter(window))];
        }

        void RequireRoomForCopy() => JobMemory.Require(
            options.BytesFor(sky.Description) + JobMemory.ForHarmonics(sky.Description, lmax), sky.Description);
    }

    /// <summary>The coefficients of all the channels, at the output beam and with their responses divided out.</summary>
    public IReadOnlyList<HarmonicCoefficients> Harmonics { get; }

    /// <inheritdoc cref="ChannelOffsets.HasForeignDipole"/>
    public bool HasForeignDipole => _offsets?.HasForeignDipole == true;

    /// <summary>A list for what the fit chooses, which begins with what this stage chose.</summary>
    public FitChoices BeginChoices(int bandCount)
    {
        var choices = new FitChoices(bandCount);
        if (_calibration is { IsApplied: true })
        {
            string what = _calibration.Responses.Any(response => response.Values.Length > 1) ? "gains and beams" : "gains";
            string source = _sky.Field == SkyField.B ? "E modes" : "data";
            choices.Add($"{what} from the {source}: " + (double.IsFinite(_logEvidence!.Value)
                ? Invariant($"they raise the log marginal likelihood by {_logEvidence:F0}")
                : "no CMB is found without them"));
        }

        return choices;
    }

    /// <summary>What the model remembers of the fit.</summary>
    public FitRecord Record(string method, FitChoices choices)
    {
        var record = FitRecord.Of(method, _sky, _options);
        return record with
        {
            Calibration = _calibration,
            LowMultipoles = _lowMultipoles,
            Cards =
            [
                .. record.Cards,
                .. _calibration?.Cards() ?? [],
                .. choices.Cards,
                .. FitRecord.WarningCards(_sky.Warnings.Concat(_warnings)),
            ],
        };
    }
}
