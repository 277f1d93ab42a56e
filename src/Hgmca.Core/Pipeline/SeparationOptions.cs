namespace Hgmca.Core;

/// <summary>The settings that all methods share. What is left null is chosen from the data, whatever their unit.</summary>
public abstract partial record SeparationOptions : IOpenSettings
{
    internal const string CalibrationKeyword = "CALIB";

    private readonly double? _maskedWeight;

    private protected SeparationOptions()
    {
    }

    /// <summary>
    /// The band limit of the fit and of its maps, from 2 to 3·nside − 1; by default 2.5·nside. The fit ends sooner where the
    /// output beam has fallen to 1e-6, or where only one channel is left.
    /// </summary>
    public int? Lmax { get; init => field = Guard.AtLeast(value, ChannelBand.FirstMultipole, nameof(Lmax)); }

    /// <summary>
    /// A map of any nside, with 1 where the sky is trusted and 0 where it counts for less in the fit. The maps that the
    /// model gives are not masked.
    /// </summary>
    public HealpixMap? Mask { get; init; }

    /// <summary>
    /// The factor on the data where <see cref="Mask"/> is 0, from 0 to 1. The default is 0.5, or 0 for SMICA, for SEVEM and for
    /// an ILC that preserves something other than the CMB.
    /// </summary>
    public double MaskedWeight
    {
        get => _maskedWeight ?? DefaultMaskedWeight;
        init => _maskedWeight = Guard.InRange(value, 0, 1, nameof(MaskedWeight));
    }

    /// <summary>
    /// What to do about channels whose gains or beams are not as stated. By default they are corrected, except that the plain
    /// ILC and the paper's presets only warn.
    /// </summary>
    public CalibrationMode Calibration { get; init => field = Guard.Defined(value, nameof(Calibration)); }

    /// <summary>
    /// The channel, from 0, whose gain and beam are taken to be right. It fixes the result's overall scale, which is by default
    /// the mean of the channels.
    /// </summary>
    public int? ReferenceChannel { get; init => field = Guard.AtLeast(value, 0, nameof(ReferenceChannel)); }

    /// <summary>
    /// Whether the polarisation angle that all channels share is left as it is, as a search for birefringence needs. By default
    /// it is measured and corrected too, on the assumption that the CMB has no EB.
    /// </summary>
    public bool KeepCommonAngle { get; init; }

    /// <summary>The method's name.</summary>
    internal abstract string Method { get; }

    /// <summary>The stages that a caller has put in place of the method's own.</summary>
    internal IReadOnlyList<IStage>? GivenStages { get; init; }

    internal IReadOnlyList<IStage> Stages => GivenStages ?? [new GainCalibration(), new OffsetRemoval(), .. FurtherStages];

    /// <summary>Whether the fit takes in the foregrounds' monopoles and dipoles, as the paper's methods do.</summary>
    internal virtual bool FitsLowMultipoles => false;

    /// <summary>Whether such a fit needs zero levels even where the maps' own are wrong, as SEDs do.</summary>
    internal virtual bool NeedsZeroLevels => false;

    /// <summary>Whether it can use channels that differ in footprint, or that lack the largest scales.</summary>
    internal virtual bool TakesUnlikeChannels => true;

    /// <summary>Whether its models give maps or tables that others do not.</summary>
    internal virtual bool GivesProducts => false;

    /// <summary>Whether the result must answer exactly to some spectrum other than the CMB's.</summary>
    internal virtual bool HasKnownSpectra => false;

    /// <summary>The spectrum to keep, and then those to null.</summary>
    internal virtual IEnumerable<EmissionSpectrum> Spectra => [EmissionSpectrum.Cmb];

    private protected virtual double DefaultMaskedWeight => 0.5;

    /// <summary>The same method with no help from the physical SEDs.</summary>
    internal virtual SeparationOptions WithoutSeds => this;

    /// <summary>The method's own stages after those that all have.</summary>
    private protected virtual IStage[] FurtherStages => [];

    /// <summary>The method to which these settings belong, behind the interface that all methods share.</summary>
    public virtual ISeparationSolver CreateSolver() => ToPipeline();

    /// <summary>The same as a chain of parts that can be left out, replaced or added to.</summary>
    public SeparationPipeline ToPipeline() => new(this);

    /// <summary>Reads maps for this fit. One that cannot succeed is refused from the headers, before any pixel is read.</summary>
    /// <inheritdoc cref="MultiFrequencySky.Read"/>
    public MultiFrequencySky ReadSky(
        IEnumerable<string> paths, SkyOptions? options = null, CancellationToken cancellation = default)
    {
        var files = new SkyFiles(paths, options ?? new(), defaultUnit: null, cancellation);
        JobMemory.Require(BytesFor(files.Description), files.Description);
        return files.Read(cancellation);
    }

    /// <summary>Reads Stokes maps for this fit, as <see cref="ReadSky"/> reads temperatures.</summary>
    /// <inheritdoc cref="MultiFrequencySky.Read"/>
    public PolarizedSky ReadPolarizedSky(
        IEnumerable<string> paths, SkyOptions? options = null, CancellationToken cancellation = default) =>
        Checked(PolarizedDescription.Of(paths, options ?? new(), cancellation)).Read(cancellation);

    bool IOpenSettings.IsOpen(string propertyName) => IsOpen(propertyName);

    /// <summary>Whether a property that has a value either way was left to its default.</summary>
    internal virtual bool IsOpen(string propertyName) => propertyName == nameof(MaskedWeight) && _maskedWeight is null;

    /// <summary>
    /// A card for every setting but the mask. Checkpoints compare these, so their keywords and values must last.
    /// </summary>
    internal virtual IEnumerable<FitsCard> Cards() =>
    [
        Card("LMAX", Lmax, "band limit asked for"),
        new("MASKWGT", MaskedWeight, "factor on masked data in the fit"),
        new(CalibrationKeyword, Calibration.ToString(), "what is done about wrong gains and beams"),
        Card("REFCHAN", ReferenceChannel + 1, "channel that fixes the overall scale"),
        .. KeepCommonAngle ? new FitsCard[] { new("KEEPANG", true, "the common polarisation angle was left alone") } : [],
        .. GivenStages is null
            ? []
            : new FitsCard[] { new("STAGES", string.Join(',', Stages.Select(stage => stage.GetType().Name)), "") },
    ];

    /// <summary>The settings that can be given as text, in the order in which they are applied.</summary>
    internal abstract IEnumerable<MethodSetting> Settings();

    /// <summary>The settings for one of T, E and B, with what is left to the sky filled in.</summary>
    /// <exception cref="InvalidInputException">They do not suit it.</exception>
    internal virtual SeparationOptions For(MultiFrequencySky sky) => this;

    /// <summary>What keeps the fit of a sky with several footprints to their overlap, to begin a sentence; or null.</summary>
    internal virtual string? FootprintObstacle(MultiFrequencySky sky) =>
        !TakesUnlikeChannels ? Method
        : sky.Description.Resolution.Regions.Any(region => region.Channels.Length < Spectra.Count()) ? "a fit of so many spectra"
        : null;

    /// <summary>The band limit up to which the stages see the channels.</summary>
    internal virtual int StagesLmax(FieldFit field) => field.Bands[^1].Lmax;

    /// <summary>The method itself: a model of each component of a field that has passed the stages.</summary>
    internal abstract SeparationModel[] Solve(FieldFit field);

    /// <summary>Reads back what <see cref="SeparationModel.Encode"/> wrote of this method's model.</summary>
    internal virtual SeparationModel DecodeModel(StoredFile file, FitRecord record, ChannelBand[] bands) =>
        new(record, WeightTables.DecodeAll(file, record.Sky.Nside, bands));

    /// <summary>What the weights of a band's channels must keep and null; by default, those of all the channels.</summary>
    internal virtual Constraints ConstraintsIn(SkyDescription sky, ChannelBand? band = null) =>
        new(Spectra.Select(sky.ResponsesTo).Select(responses => band?.Select(responses) ?? responses));

    /// <summary>Whether a <see cref="SourceRemoval"/> with no catalogue is to search a sky of this many channels.</summary>
    internal virtual bool SeeksSources(int channels) => true;

    /// <summary>Whether the physical SEDs inform the weights, on a sky of this many channels.</summary>
    internal virtual bool UsesSeds(int channels) => false;

    /// <summary>An estimate of the memory that a fit and its map take.</summary>
    /// <exception cref="InvalidInputException">The settings do not suit the sky.</exception>
    internal abstract double BytesFor(SkyDescription sky);

    /// <exception cref="InvalidInputException">The settings do not suit the sky, or memory is short.</exception>
    internal PolarizedDescription Checked(PolarizedDescription sky)
    {
        ChannelBand[] bands = BandsFor(sky.Polarization);
        double bytes = Math.Max(BytesFor(sky.Polarization), JobMemory.ForTransforms(sky.Polarization, bands));
        JobMemory.Require(bytes, sky, bands[^1].Lmax);
        return sky;
    }

    /// <exception cref="InvalidInputException">The band limit or the reference channel does not suit the sky.</exception>
    internal virtual ChannelBand[] BandsFor(SkyDescription sky)
    {
        if (ReferenceChannel >= sky.Maps.Count)
        {
            throw new InvalidInputException(
                $"The reference is channel {ReferenceChannel + 1}, but there are {sky.Maps.Count}. Give its place in the list of "
                + "maps, not its frequency: `reference-channel` counts from 1, and ReferenceChannel from 0.");
        }

        if (!TakesUnlikeChannels && sky.Channels.ToList().FindIndex(channel => channel.IsFiltered) is int filtered and >= 0)
        {
            throw new InvalidInputException(
                $"{sky.Maps[filtered].Name}: it is filtered, and {Method} needs channels that all hold the largest scales. Use a "
                + "GMCA or ILC method (`method`), or leave out the filtered channels.");
        }

        int[] lasts = sky.Resolution.ChannelLmax;
        ChannelBand[] bands = sky.Bands(Lmax);
        foreach (ChannelBand band in bands)
        {
            int first = Math.Max(band.Lmin, ChannelBand.FirstMultipole);
            int modes = (band.Lmax + 1) * (band.Lmax + 1) - first * first;
            if (modes <= band.Channels.Count)
            {
                string culprit = band != bands[^1] && Array.IndexOf(lasts, band.Lmax) is int ending and >= 0
                    ? $"{sky.Maps[ending].Name}: it ends too soon. "
                    : "";
                throw new InvalidInputException(
                    $"{culprit}Up to lmax {band.Lmax} there are only {modes} modes, too few to fit "
                    + $"{band.Channels.Count} channels. Raise lmax, or use finer maps.");
            }
        }

        return bands;
    }

    private protected static FitsCard Card(string keyword, int? value, string comment) =>
        value is int stated ? new(keyword, stated, comment) : new(keyword, "default", comment);

    private protected static FitsCard Card(string keyword, double? value, string comment) =>
        value is double stated ? new(keyword, stated, comment) : Card(keyword, (int?)null, comment);

    private protected static FitsCard Card(IKernelFamily kernels) => new(
        "KERNELS",
        kernels is ScaleDiscretizedKernels or CosineNeedlets or GaussianNeedlets ? $"{kernels}" : kernels.GetType().Name,
        "");
}
