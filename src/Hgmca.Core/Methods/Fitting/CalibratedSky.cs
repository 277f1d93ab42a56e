using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>
/// The first stage of every fit: a sky's channels are checked, their responses to the CMB are measured and divided out,
/// compact sources are taken out if the method does that, and offsets between the channels are found.
/// </summary>
internal sealed class CalibratedSky
{
    private readonly MultiFrequencySky _sky;
    private readonly SeparationOptions _options;
    private readonly int _lmax;
    private readonly FitMask _mask;
    private readonly IProgress<FitProgress>? _progress;
    private readonly CancellationToken _cancellation;
    private readonly ChannelCalibration? _calibration;
    private readonly ChannelOffsets? _offsets;
    private readonly LowMultipoleRule? _lowMultipoles;
    private readonly SourceRemoval? _sources;
    private readonly List<string> _warnings;

    /// <exception cref="InvalidInputException">There is no room for a corrected copy of the channels.</exception>
    public CalibratedSky(
        MultiFrequencySky sky, SeparationOptions options, int lmax, FitMask mask, IProgress<FitProgress>? progress,
        CancellationToken cancellation)
    {
        (_sky, _options, _lmax, _mask, _progress, _cancellation) = (sky, options, lmax, mask, progress, cancellation);
        progress?.Report(new("Harmonic analysis", 0));
        Harmonics = sky.Harmonics(lmax, cancellation);
        var pixels = new PixelChecks(sky.Observed);

        // Markers that count as sky would mislead every other check.
        if (options.Calibration != CalibrationMode.Off && !pixels.HasMarkers)
        {
            progress?.Report(new("Calibration", 0.2));

            // B has too little CMB to be measured, and the detectors that see it are those that see E.
            MultiFrequencySky measured = sky.Field == SkyField.B ? new(sky.Observed, SkyField.E) : sky;
            (ChannelResponse[] responses, double? logEvidence) = Calibrator.Measure(
                sky.Description,
                measured.Harmonics(lmax, cancellation),
                [.. pixels.Originals.Distinct()],
                mask,
                options.ReferenceChannel is int reference ? pixels.Originals[reference] : null,
                cancellation);
            _calibration = new(
                Array.ConvertAll(pixels.Originals, original => responses[original]),
                isSignificant: logEvidence is not null,
                isApplied: logEvidence is not null && options.Calibration == CalibrationMode.Correct);
            if (_calibration.IsApplied)
            {
                RequireRoomForCopy();
                Harmonics = _calibration.Correct(Harmonics);
                Choices.Add(ChoiceOf(_calibration.Responses, logEvidence!.Value));
            }
        }

        Constraints constraints = options.ConstraintsIn(sky.Description);
        _offsets = sky.Field == SkyField.T ? new(sky, Harmonics, constraints, cancellation) : null;
        bool expectsCmb = constraints.PreservesCmb;
        bool sawCmb = _calibration?.Responses.Any(response => response.IsMeasured) == true;
        _warnings =
        [
            .. pixels.Warnings,
            .. sky.Observed.Noise.HalfDifference is null || options.UsesSplits ? [] : (string[])[Unused("splits")],
            .. sky.Observed.Noise.Variances is null || options.UsesNoiseMaps ? [] : (string[])[Unused("rms maps")],
            .. _calibration is null ? [] : ResponseChecks.Of(sky.Description, _calibration, options.ReferenceChannel),
            .. pixels.HasMarkers || sky.Field == SkyField.B ? [] : BrightnessChecks.Of(sky, Harmonics, sawCmb, expectsCmb),
            .. _offsets?.Warning is { } offsets ? [offsets] : (string[])[],
        ];

        if (options.SourceFinderFor(sky) is { } finder)
        {
            progress?.Report(new("Compact sources", 0.25));
            _sources = finder.Find(Harmonics, hasRoom: JobMemory.Allows(WithCopy()), cancellation);
            Harmonics = _sources?.From(Harmonics, cancellation) ?? Harmonics;
            if (_sources is { RemovesAny: true })
            {
                _sources.Keep(sky.Harmonics(lmax, cancellation)[0], Harmonics);
            }

            finder.Choices.ForEach(Choices.Add);
            _warnings.AddRange(finder.Warnings);
        }

        _lowMultipoles = _offsets is null ? null : new(_offsets.Weights, _offsets.Removal);
        if (options.FitsLowMultipoles && _offsets is not null)
        {
            // A method that fits the foregrounds' own monopoles and dipoles must see no others. Keeping them is blind to the CMB
            // alone, so a fit that knows other spectra goes without.
            bool areOwn = !options.HasKnownSpectra && _offsets is { HasForeignMonopole: false, HasForeignDipole: false };
            if (options.NeedsZeroLevels && !ZeroLevels.AreOwn(sky, _offsets))
            {
                HarmonicCoefficients[] copies = CopiesFrom(firstL: 0);
                ZeroLevels.Remove(copies, _offsets, new(sky, mask: null, maskedWeight: 1), cancellation);
                Choices.Add("zero levels from the faintest sky: the channels' own are not those of the foregrounds");
                (Harmonics, areOwn) = (copies, true);
            }

            Harmonics = areOwn ? Harmonics : CopiesFrom(ChannelBand.FirstMultipole);
            double[] window = Beam.None.ToWindow(LowMultipoleRule.Quadrupole);
            _lowMultipoles = _lowMultipoles! with { Fitted = areOwn ? [.. Harmonics.Select(own => own.Filter(window))] : null };
        }

        HarmonicCoefficients[] CopiesFrom(int firstL)
        {
            RequireRoomForCopy();
            double[] window = [.. Enumerable.Range(0, lmax + 1).Select(l => l < firstL ? 0.0 : 1)];
            return [.. Harmonics.Select(channel => channel.Filter(window))];
        }

        double WithCopy() => options.BytesFor(sky.Description) + JobMemory.ForHarmonics(sky.Description, lmax);

        void RequireRoomForCopy() => JobMemory.Require(WithCopy(), sky.Description);
        string Unused(string inputs) => $"{options.CreateSolver().Method} makes no use of the {inputs} in its fit.";
    }

    /// <summary>The coefficients of all the channels, at the output beam, calibrated and without compact sources.</summary>
    public IReadOnlyList<HarmonicCoefficients> Harmonics { get; }

    /// <inheritdoc cref="ChannelOffsets.HasForeignDipole"/>
    public bool HasForeignDipole => _offsets?.HasForeignDipole == true;

    /// <summary>What this stage and the fit have chosen.</summary>
    public FitChoices Choices { get; } = new();

    /// <summary>
    /// Half the difference of the sky's splits in a band's channels, calibrated as they are; null if it has none.
    /// </summary>
    public HarmonicCoefficients[]? SplitNoiseIn(ChannelBand band) =>
        _sky.Observed.Noise.HalfDifference is { } half ? band.Select(Calibrated(new(half, _sky.Field))) : null;

    /// <summary>The <see cref="Harmonics"/> of this field, or of the other one of E and B.</summary>
    public IReadOnlyList<HarmonicCoefficients> HarmonicsOf(SkyField field) =>
        field == _sky.Field ? Harmonics : Calibrated(new(_sky.Observed, field));

    public void Warn(string warning) => _warnings.Add(warning);

    /// <summary>The channels' noise in a field, with a choice that says where it came from.</summary>
    public InstrumentNoise MeasureNoise(ChannelBand first, SkyField field)
    {
        var noise = new InstrumentNoise(new(_sky.Observed, field), HarmonicsOf(field), first, _mask, _cancellation);
        Choices.Add($"noise from {noise.Origin}");
        _warnings.AddRange(noise.Warning is null ? [] : [noise.Warning]);
        return noise;
    }

    /// <summary>Fits each band in turn, under a first stage's name.</summary>
    public T[] FitBands<T>(PatchLayout[] layouts, string stage, Func<BandJob, T> fit)
    {
        T[] results = [.. layouts.Select((layout, band) =>
        {
            ProgressStep? step = ProgressStep.ForBand(_progress, band, layouts.Length);
            step?.Report(new(stage, 0));

            // What the stage before has left is about as large as the coefficients.
            MemoryBudget.Reclaim(JobMemory.ForHarmonics(_sky.Description, _lmax));
            Constraints constraints = _options.ConstraintsIn(_sky.Description, layout.Band);
            return fit(new(
                _sky, band, layout, layout.Band.Select(Harmonics), constraints, _mask, step,
                choice => Choices.Add(Placed(choice)), warning => _warnings.Add(Placed(warning)), _cancellation));

            string Placed(string text) => layouts.Length > 1 ? $"in band {band + 1}, {text}" : text;
        })];
        MemoryBudget.Reclaim(JobMemory.ForHarmonics(_sky.Description, _lmax));
        _progress?.Report(new("Fitted", 1));
        return results;
    }

    /// <summary>What the model remembers of the fit.</summary>
    public FitRecord Record(string method)
    {
        FitsCard[] mask = _options.Mask is { } given ? [new("MASK", given.Origin ?? "given in memory", "")] : [];
        var record = FitRecord.Of(method, _sky, [.. _options.Cards(), .. mask]);
        IEnumerable<FitsCard> warnings = FitRecord.WarningCards(_sky.Warnings.Concat(_warnings));
        return record with
        {
            Calibration = _calibration,
            LowMultipoles = _lowMultipoles,
            Sources = _sources,
            Powers = ChannelPowers.Of(_sky, _sky.Harmonics(_lmax, _cancellation)),
            Cards = [.. record.Cards, .. _calibration?.Cards() ?? [], .. Choices.Cards, .. warnings],
        };
    }

    private IReadOnlyList<HarmonicCoefficients> Calibrated(MultiFrequencySky other)
    {
        IReadOnlyList<HarmonicCoefficients> channels = other.Harmonics(_lmax, _cancellation);
        return _calibration?.Correct(channels) ?? channels;
    }

    private string ChoiceOf(IReadOnlyList<ChannelResponse> responses, double logEvidence) =>
        (responses.Any(response => response.Values.Length > 1) ? "gains and beams" : "gains")
        + $" from the {(_sky.Field == SkyField.B ? "E modes" : "data")}: "
        + (double.IsFinite(logEvidence)
            ? Invariant($"they raise the log marginal likelihood by {logEvidence:F0}")
            : "no CMB is found without them");
}
