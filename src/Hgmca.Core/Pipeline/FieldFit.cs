namespace Hgmca.Core;

/// <summary>
/// The fit of one field, of spin 0 or 2, by any method. The channels are checked and pass the stages once. The method then finds
/// the weights of each band of each component.
/// </summary>
internal sealed class FieldFit
{
    // The fraction of a fit's time that has gone when the stages end.
    private const double StagesEnd = 0.25;

    private readonly MultiFrequencySky[] _components;
    private readonly ChannelOffsets? _offsets;
    private readonly LowMultipoleRule? _lowMultipoles;
    private readonly Dictionary<int, FieldChannels> _byRegion = [];
    private readonly SedVariation? _sedVariation;
    private StageChain _stages;
    private List<Note> _notes = [];

    /// <summary>Fits the stages, for some components of one field.</summary>
    /// <exception cref="InvalidInputException">The settings do not suit the sky, a map is flat, or memory is short.</exception>
    public FieldFit(
        MultiFrequencySky[] components, SeparationOptions options, IProgress<FitProgress>? progress,
        CancellationToken cancellation)
    {
        _components = OnUsableFootprints(components, options);
        (Sky, Options, Progress, Cancellation) = (_components[0], options, progress, cancellation);
        JobMemory.Require(options.BytesFor(Sky.Description), Sky.Description);
        Sky.Observed.RequireFluctuations();
        (Mask, Bands) = (new(Sky, options.Mask, options.MaskedWeight), options.BandsFor(Sky.Description));
        _stages = new([], options.StagesLmax(this));

        progress?.Report(new("Harmonic analysis", 0));
        (Channels, Pixels) = (_stages.Analyze(Sky.Observed, cancellation), new(Sky.Observed));
        _notes.AddRange([.. Sky.Notes, .. Pixels.Notes]);

        // The continuation belongs to the sky and not to the method, so no pipeline goes without it.
        Pass(FootprintContinuation.Fit(Sky.Description, Channels, Mask, cancellation));
        var consistency = new ChannelConsistency(Sky.Observed, Channels, Pixels, Mask, cancellation);
        _notes.AddRange(consistency.Notes);
        foreach (IStage stage in options.Stages)
        {
            Pass(stage.Fit(new(this, Channels)));
        }

        // The offsets live on as the rule for ℓ < 2.
        _offsets = _stages.Find<ChannelOffsets>();
        _stages = _stages with { Stages = [.. _stages.Stages.Where(stage => stage != _offsets)] };
        _stages.Keep(Sky.Observed, Channels);
        Noise = new(Sky.Observed, _stages, Bands, Mask, cancellation);
        CheckBrightness();
        _notes.RemoveAll(consistency.Explains);
        if (Channels.Spin == 0)
        {
            double[]? weights = Bands[0].Lmin > 0 ? [] : _offsets?.Weights;
            (Channels, _lowMultipoles) = WithLowMultipoles(
                new(weights is null ? null : Bands[0].ToAllChannels(weights, Sky.ChannelCount), _offsets?.Removal ?? default));
        }
        else if (options.UsesSeds(Sky.ChannelCount))
        {
            (_sedVariation, Note? choice) = SedVariationFit.Run(Sky, Channels, Bands[0], Mask, cancellation);
            Report(choice);
        }
    }

    /// <summary>The component that is being fitted; outside <see cref="EachComponent"/>, the first.</summary>
    public MultiFrequencySky Sky { get; private set; }

    public SeparationOptions Options { get; }

    public FitMask Mask { get; }

    /// <summary>In <see cref="EachComponent"/>, a region has only those from its <see cref="RegionBands"/> on.</summary>
    public ChannelBand[] Bands { get; private set; }

    public PixelChecks Pixels { get; }

    /// <summary>The channels as the method takes them.</summary>
    public FieldChannels Channels { get; private set; }

    public FieldNoise Noise { get; }

    public IProgress<FitProgress>? Progress { get; private set; }

    public CancellationToken Cancellation { get; }

    /// <inheritdoc cref="ChannelOffsets.HasForeignDipole"/>
    public bool HasForeignDipole => _offsets?.HasForeignDipole == true;

    /// <summary>The memory of the fit with one more copy of the channels.</summary>
    public double BytesWithCopy => Options.BytesFor(Sky.Description) + JobMemory.ForHarmonics(Sky.Description, _stages.Lmax);

    /// <summary>The component's channels as one region's weights take them.</summary>
    public IReadOnlyList<HarmonicCoefficients> ChannelsIn(int region)
    {
        FieldChannels channels = _byRegion.GetValueOrDefault(region)
            ?? (_byRegion[region] = DistantSky.Without(Sky.Description, region, Channels, Cancellation));
        return _sedVariation?.SubtractFrom(channels, Sky.Field, Cancellation) ?? channels[Sky.Field];
    }

    public void Report(Note? note) => _notes.AddRange(note is null ? [] : [note]);

    /// <summary>Fits each component in turn. Each begins with the notes that were made for all.</summary>
    public SeparationModel[] EachComponent(Func<FieldFit, SeparationModel> fit) => [.. _components.Select((component, i) =>
    {
        var copy = (FieldFit)MemberwiseClone();
        (copy.Sky, copy._notes) = (component, [.. _notes]);
        copy.Progress = ProgressStep.Share(
            ProgressStep.Between(Progress, StagesEnd, 1), i, _components.Length,
            _components.Length > 1 ? $"{component.Field}: " : "");
        copy.Bands = Sky.Description.Footprints is null
            ? Bands
            : Sky.Description.Bands(Options.Lmax, (region, lmax) => RegionBands.Choose(copy, region, lmax));
        copy._notes.AddRange(BandNotes.Of(Sky.Description, copy.Bands));
        return fit(copy);
    })];

    /// <summary>Fits each band of the component in turn, under a first step's name.</summary>
    public T[] EachBand<T>(string step, Func<BandData, T> fit)
    {
        T[] results = [.. Bands.Select((band, i) =>
        {
            ProgressStep? progress =
                ProgressStep.Share(Progress, i, Bands.Length, Bands.Length > 1 ? $"Band {i + 1} of {Bands.Length}: " : "");
            progress?.Report(new(step, 0));
            Reclaim();
            return fit(new(Sky, band, ChannelsIn(band.Region), Mask, Noise, Cancellation)
            {
                Index = i,
                Lmax = Bands[^1].Lmax,
                Constraints = Options.ConstraintsIn(Sky.Description, band),
                Progress = progress,
                Notes = note =>
                    Report(Bands.Length == 1 ? note : note.With(("band", i)) with { Message = $"in band {i + 1}, {note}" }),
            });
        })];
        Reclaim();
        Progress?.Report(new("Fitted", 1));
        return results;

        // What the step before has left is about as large as the coefficients.
        void Reclaim()
        {
            MemoryBudget.Reclaim(JobMemory.ForHarmonics(Sky.Description, _stages.Lmax));
            Garbage.Recycle();
        }
    }

    /// <summary>The weights that an estimator gives each band, checked.</summary>
    public BandWeights[] Estimate(IWeightEstimator estimator) =>
        EachBand("Covariances", band => EstimatedWeights.Checked(band, estimator));

    /// <summary>What the model remembers of the fit, once that is over.</summary>
    public FitRecord Record()
    {
        IReadOnlyList<Note> notes = NoteLists.Once([.. _notes, .. Noise.Notes, UnusedNoise()]);
        FitsCard[] mask = Options.Mask is { } userMask ? [new("MASK", userMask.Origin ?? "given in memory", "")] : [];
        FitsCard[] cards =
        [
            .. FitRecord.CardsOf(Options.Method, Sky, [.. Options.Cards(), .. mask]),
            .. _stages.Find<ChannelCalibration>()?.Cards() ?? [], .. notes.ToCards(),
        ];
        EmissionSpectrum preserved = Options.Spectra.First();
        StageChain stages = _stages.Lmax == Bands[^1].Lmax ? _stages : _stages with { Lmax = Bands[^1].Lmax };
        return new(Options.Method, Sky.Description, Sky.Frame, stages, cards)
        {
            Field = Sky.Field,
            SedVariation = _sedVariation,
            PurifiesB = true,
            Preserved = preserved.Name,
            Unit = preserved.Unit,
            Notes = notes,
            LowMultipoles = _lowMultipoles,
            Powers = ChannelPowers.Of(Sky, _stages.Analyze(Sky.Observed, Cancellation)[Sky.Field]),
        };
    }

    // A fit that cannot use the channels' own footprints gives a map of where they all overlap.
    private MultiFrequencySky[] OnUsableFootprints(MultiFrequencySky[] components, SeparationOptions options)
    {
        if (components[0].Description.Footprints is null || options.FootprintObstacle(components[0]) is not { } obstacle)
        {
            return components;
        }

        ObservedMaps common = components[0].Observed.Under(components[0].Description.With(footprints: null));
        _notes.AddRange([.. components[0].Notes, BandNotes.CommonFootprint(obstacle, common.SkyFraction)]);
        return [.. components.Select(component => new MultiFrequencySky(common, component.Field))];
    }

    private void Pass(FittedStage? stage)
    {
        if (stage is not null)
        {
            JobMemory.Require(stage.ChangesChannels ? BytesWithCopy : 0, Sky.Description);
            (Channels, _stages) = (After(stage), _stages with { Stages = [.. _stages.Stages, stage] });
        }
    }

    private FieldChannels After(FittedStage stage) =>
        stage.Apply(Channels, Cancellation) is var after && after.Spin == Channels.Spin
        && after.Components.All(part => after[part].Select(alm => alm.Lmax).SequenceEqual(Channels[part].Select(alm => alm.Lmax)))
            ? after
            : throw new InvalidOperationException(
                $"{stage.GetType().Name} must keep the spin, the channels and their band limits.");

    // Markers that count as sky would mislead this.
    private void CheckBrightness()
    {
        MultiFrequencySky leading = Sky.Observed.Components[0];
        bool sawCmb = _stages.Find<ChannelCalibration>()?.Responses.Any(response => response.IsMeasured) == true;
        bool expectsCmb = Options.ConstraintsIn(Sky.Description).PreservesCmb;
        _notes.AddRange(Pixels.HasMarkers || Sky.Description.Resolution.IsFiltered
            ? []
            : BrightnessChecks.Of(leading, Channels[leading.Field], sawCmb, expectsCmb));
    }

    // A fit of the foregrounds' own monopoles and dipoles must see no others. Keeping them is blind to the CMB alone, so
    // a fit that knows other spectra goes without.
    private (FieldChannels, LowMultipoleRule) WithLowMultipoles(LowMultipoleRule rule)
    {
        if (!Options.FitsLowMultipoles)
        {
            return (Channels, rule);
        }

        bool setsZeroLevels = Options.NeedsZeroLevels && !ZeroLevels.AreOwn(Sky, _offsets);
        bool areForegrounds = !Options.HasKnownSpectra && _offsets?.AreForeign != true && Sky.Description.HasLikeChannels;
        FieldChannels channels = Channels;
        if (setsZeroLevels || !areForegrounds)
        {
            JobMemory.Require(BytesWithCopy, Sky.Description);
            channels = Channels.Select((_, alm) => alm.From(setsZeroLevels ? 0 : ChannelBand.FirstMultipole));
        }

        if (setsZeroLevels)
        {
            ZeroLevels.Remove([.. channels[SkyField.T]], HasForeignDipole, new(Sky), Cancellation);
            Report(Note.Choice(
                "zero-levels", "zero levels from the faintest sky: the channels' own are not those of the foregrounds"));
        }

        double[] window = Beam.None.ToWindow(LowMultipoleRule.Quadrupole);
        HarmonicCoefficients[] lowModes = [.. channels[SkyField.T].Select(alm => alm.Filter(window))];
        return (channels, setsZeroLevels || areForegrounds ? rule with { Fitted = lowModes } : rule);
    }

    private Note? UnusedNoise() => Noise.WasUsed || Sky.Observed.Noise.HalfDifference is null
        ? null
        : new("unused-input", NoteSeverity.Notice, $"{Options.Method} makes no use of the splits in its fit.");
}
