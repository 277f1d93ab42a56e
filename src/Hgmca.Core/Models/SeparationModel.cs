using System.Runtime.CompilerServices;
using Complex = System.Numerics.Complex;

namespace Hgmca.Core;

/// <summary>
/// The linear model that every <c>SeparationPipeline</c> gives: some fitted stages, and then weights by scale and place. It is
/// immutable. Some built-in methods derive from it, to keep what else they learned.
/// </summary>
[TypeFormatterSource]
public partial class SeparationModel : ISeparationModel
{
    private readonly Lazy<IReadOnlyList<BandWeights>> _weights;

    // Its results, for as long as their channels live. Foreground maps and r need their coefficients again.
    private readonly ConditionalWeakTable<FieldChannels, Result> _results = [];

    internal SeparationModel(FitRecord record, IReadOnlyList<BandWeights> weights)
        : this(record, weights.Select(band => band.Layout.Band), () => weights)
    {
    }

    /// <summary>For weights that take some work to derive from what was learned.</summary>
    private protected SeparationModel(
        FitRecord record, IEnumerable<ChannelBand> bands, Func<IReadOnlyList<BandWeights>> weights) =>
        (Record, Bands, _weights) = (record, [.. bands], new(() => BorrowedWeights.Complete(weights(), record.Sky.Footprints)));

    /// <inheritdoc/>
    public string Method => Record.Method;

    /// <summary>The nside of the maps that it gives.</summary>
    public int Nside => Record.Sky.Nside;

    /// <summary>The number of channels.</summary>
    public int ChannelCount => Record.Sky.Maps.Count;

    /// <summary>The name of each fitted channel, and its nside.</summary>
    public IReadOnlyList<(string Name, int Nside)> Inputs => [.. Record.Sky.Maps.Select(map => (map.Name, map.Nside))];

    /// <summary>The fitted sky's coordinate system.</summary>
    public CoordinateFrame Frame => Record.Frame;

    /// <summary>The beam of the maps that it gives; null if it was fitted without the channels' beams.</summary>
    public Beam? OutputBeam => Record.Sky.Resolution.KnownOutput;

    /// <summary>How the fitted sky was described, with an entry for every channel.</summary>
    public SkyOptions SkyOptions => Record.Sky.Options;

    /// <summary>
    /// The ranges of multipoles that were fitted apart, from the lowest, for each region of the sky in turn. The first has every
    /// channel, unless some are filtered or cover less of the sky. Below its own bands, a region has the weights of a wider one.
    /// </summary>
    public IReadOnlyList<ChannelBand> Bands { get; }

    /// <summary>What its maps keep of the largest scales, if no two channels see those; otherwise null.</summary>
    public TransferFunction? Transfer => RegionChannels.TransferFrom(Record.Sky.Resolution.Lmin);

    /// <summary>Cards for the header of a result: the version, the inputs, the options, the beam and the seed.</summary>
    public IReadOnlyList<FitsCard> Provenance => field ??=
    [
        .. Record.Cards.Take(2).Concat(OutcomeCards()).Concat(Record.Cards).DistinctBy(card => card.Keyword),
    ];

    /// <summary>What the fit chose for itself and why, in words for a user.</summary>
    public IReadOnlyList<string> Choices => Notes.Messages(NoteSeverity.Choice);

    /// <summary>What was assumed, given up or left unsettled, in words for a user. Usually there is nothing.</summary>
    public IReadOnlyList<string> Warnings => Notes.Warnings();

    /// <summary>The <see cref="Choices"/> and the <see cref="Warnings"/> as data. They are saved with the model.</summary>
    public IReadOnlyList<Note> Notes => field ??= NoteLists.Once([.. Record.Notes, Record.UnitWarning, OutcomeWarning]);

    /// <summary>The steps that it takes on the channels before it weighs them, in order.</summary>
    public IReadOnlyList<FittedStage> Stages => Record.Stages.Stages;

    /// <summary>The channels' responses to the CMB, as the fit measured them; null if it did not.</summary>
    public ChannelCalibration? Calibration => Record.Stages.Find<ChannelCalibration>();

    /// <summary>The compact sources that the fit found. HGMCA looks for them in a temperature with frequencies.</summary>
    public CompactSources CompactSources => field ??= new(Record.Stages.Find<SourceSubtraction>(), Record.Sky, Frame);

    /// <summary>The factor on each channel, by scale and over the sky.</summary>
    public EffectiveWeights EffectiveWeights =>
        field ??= new(WeightsByBand, Record.Sky, Record.LowMultipoles?.WeightsFor(WeightsByBand[0]));

    /// <summary>What the method measured besides the map, such as SMICA's spectrum. Most have no tables.</summary>
    public IReadOnlyList<ResultTable> Tables => [.. NamedTables().Select(named => named.Table)];

    internal FitRecord Record { get; }

    /// <summary>Whether the result is a sum of the channels' pixels, with no band limit.</summary>
    internal virtual bool AddsPixels => false;

    /// <summary>The rule for ℓ &lt; 2 of the result.</summary>
    private protected virtual LowMultipoleRule? LowMultipoles => Record.LowMultipoles;

    /// <summary>
    /// The weights that give the result: those of each of the <see cref="Bands"/>, and then any that are borrowed.
    /// </summary>
    internal IReadOnlyList<BandWeights> WeightsByBand => _weights.Value;

    /// <summary>
    /// Reads maps as the fitted ones were read. A unit that was given for a channel holds only for a map that states what
    /// the fitted map stated.
    /// </summary>
    /// <param name="paths">One file for each of the fitted channels, in the same order.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">A file cannot be read, or the maps do not suit the model.</exception>
    public MultiFrequencySky ReadSky(IEnumerable<string> paths, CancellationToken cancellation = default) =>
        ReadAmendedSky(paths, (_, channel) => channel, frame: null, cancellation);

    /// <summary><see cref="ReadSky"/> for files that differ from the fitted ones, say in their columns or units.</summary>
    /// <param name="paths">One file for each of the fitted channels, in the same order.</param>
    /// <param name="amend">Changes the description of a channel, whose place counts from 0.</param>
    /// <param name="frame">The frame into which to rotate the maps, in place of the one that the fit was given.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">A file cannot be read, does not suit the model, or memory is short.</exception>
    public MultiFrequencySky ReadAmendedSky(
        IEnumerable<string> paths, Func<int, Channel, Channel> amend, CoordinateFrame? frame = null,
        CancellationToken cancellation = default)
    {
        SkyFiles files = SkyMatch.FilesFor(Record, paths, Guard.NotNull(amend), cancellation, frame);
        JobMemory.Require(BytesToApplyTo(files.Description), files.Description);
        return files.Read(cancellation);
    }

    /// <inheritdoc/>
    /// <remarks>
    /// The model supplies the beams, filters and footprints, and takes its <see cref="Stages"/>. Pixels that a channel lacks
    /// within its footprint are missing from the result. The scalar B of a patch is pure: it lacks the modes that E could mimic
    /// there.
    /// </remarks>
    public virtual HealpixMap Apply(MultiFrequencySky sky, CancellationToken cancellation = default) =>
        Combine(sky, WeightsByBand, LowMultipoles, cancellation);

    /// <summary>A sky's channels as the weights take them: after the <see cref="Stages"/>. E or B gives both.</summary>
    /// <inheritdoc cref="Apply" path="/param|/exception"/>
    public FieldChannels ApplyStages(MultiFrequencySky sky, CancellationToken cancellation = default) =>
        Record.Stages.ChannelsOf(Conform(sky).Observed, cancellation);

    /// <summary>The method, what it arrived at, the beam and the bands, in one line.</summary>
    public override string ToString() => string.Join(", ", new[]
    {
        Method,
        OutcomeSummary(),
        Record.Sky.Resolution.KnownOutput is { Fwhm.Radians: > 0 } beam ? $"beam {beam}" : null,
        Bands.Count > 1
            ? $"channels {string.Join(", ", Bands.Select(band => $"{band.Channels.Count} to ell {band.Lmax}"))}"
            : null,
    }.OfType<string>());

    /// <summary>The memory that <see cref="Apply"/> takes, with the maps.</summary>
    internal virtual double ApplyBytes => JobMemory.ForTransforms(Record.Sky, Bands)
        + (Record.Stages.Copies + (LowMultipoles?.Fitted is null ? 0 : 1) + (Record.SedVariation is null ? 0 : 0.5))
            * JobMemory.ForHarmonics(Record.Sky, Bands[^1].Lmax);

    /// <summary>The same for the maps of a given sky.</summary>
    internal double BytesToApplyTo(SkyDescription sky) => JobMemory.WithMapsOf(sky, ApplyBytes, planned: Record.Sky);

    /// <summary>What work on the whole maps of a scale takes beyond that.</summary>
    internal double WholeScaleBytes =>
        Bands.Max(band => JobMemory.ForScale(Record.Sky, band) - JobMemory.ForStrips(Record.Sky, band));

    /// <summary>The coefficients of what <see cref="Apply"/> gives, up to the band limit.</summary>
    internal HarmonicCoefficients ApplyToHarmonics(MultiFrequencySky sky, CancellationToken cancellation)
    {
        FieldChannels channels = ApplyStages(sky = Conform(sky), cancellation);
        return Record.Sky.Footprints is not { } footprints
            ? Kept(sky, channels) ?? SumIn(region: 0)
            : ChannelAnalysis.Analyze(
                FieldTransforms.Scalar, footprints.Blend(region => [SumIn(region).Synthesize(Nside, cancellation)]),
                Bands[^1].Lmax, cancellation)[0];

        HarmonicCoefficients SumIn(int region) =>
            Sum(sky, channels, BorrowedWeights.In(region, WeightsByBand), LowMultipoles, cancellation);
    }

    /// <summary>The maps that only this method gives, from a conformed sky. Brightness is at a frequency.</summary>
    internal virtual IEnumerable<Product> Products(MultiFrequencySky sky, Frequency frequency, CancellationToken cancellation) =>
        [];

    /// <summary>The foregrounds of any sky and their parameters, if the method fits them itself; otherwise null.</summary>
    internal virtual Product[]? OwnForegrounds(MultiFrequencySky sky, Frequency frequency, CancellationToken cancellation) =>
        null;

    /// <summary>The <see cref="Tables"/>, under the names of their files.</summary>
    internal virtual IEnumerable<(string Name, ResultTable Table)> NamedTables() => [];

    /// <summary>The tables of what it learned, which its method's settings read back.</summary>
    internal virtual IEnumerable<StoredTable> Encode() => WeightTables.EncodeAll([.. WeightsByBand.Take(Bands.Count)]);

    /// <summary>The cards that tell what the fit arrived at.</summary>
    private protected virtual IEnumerable<FitsCard> OutcomeCards() =>
        [new("MAX-LPOL", Bands[^1].Lmax, "band limit"), new("NBANDS", Bands.Count, "bands that were fitted apart")];

    /// <summary>The same in a few words.</summary>
    private protected virtual string OutcomeSummary() => $"{EffectiveWeights.Scales.Count} scales, lmax {Bands[^1].Lmax}";

    private protected virtual Note? OutcomeWarning => null;

    /// <summary>The sky, described as the fitted one was.</summary>
    /// <exception cref="InvalidInputException">The sky is not of the kind that was fitted, or memory is short.</exception>
    internal MultiFrequencySky Conform(MultiFrequencySky sky)
    {
        MultiFrequencySky conformed = SkyMatch.Conform(Record, Guard.NotNull(sky));
        JobMemory.Require(BytesToApplyTo(conformed.Description), Record.Sky);
        return conformed;
    }

    /// <summary>The channels of a conformed sky as the weights take them.</summary>
    internal IReadOnlyList<HarmonicCoefficients> ChannelsOf(MultiFrequencySky sky, CancellationToken cancellation) =>
        Record.Stages.ChannelsOf(sky.Observed, cancellation)[sky.Field];

    /// <summary>Their noise.</summary>
    internal FieldNoise NoiseOf(MultiFrequencySky sky, CancellationToken cancellation) =>
        new(sky.Observed, Record.Stages, Bands, new(sky), cancellation);

    /// <summary>The map that some bands' weights give, with a rule for ℓ &lt; 2 if the first band is among them.</summary>
    private protected HealpixMap Combine(
        MultiFrequencySky sky, IReadOnlyList<BandWeights> bands, LowMultipoleRule? low, CancellationToken cancellation)
    {
        sky = Conform(sky);
        return ToMap(sky, ApplyStages(sky, cancellation), bands, low, cancellation);
    }

    /// <summary>The scalar map of other channels than a conformed sky's own.</summary>
    internal HealpixMap ToMap(MultiFrequencySky sky, FieldChannels channels, CancellationToken cancellation) =>
        ToMap(sky, channels, WeightsByBand, LowMultipoles, cancellation);

    private HealpixMap ToMap(
        MultiFrequencySky sky, FieldChannels channels, IReadOnlyList<BandWeights> bands, LowMultipoleRule? low,
        CancellationToken cancellation)
    {
        HealpixMap map = sky.Observed.Synthesize(region => [SumIn(region)], cancellation)[0];
        return low?.Finish(map) ?? map;

        HarmonicCoefficients SumIn(int region)
        {
            HarmonicCoefficients sum = Sum(sky, channels, BorrowedWeights.In(region, bands), low, cancellation);
            if (bands == WeightsByBand && low == LowMultipoles)
            {
                Keep(sky, channels, sum);
            }

            bool isPure = sky.Field == SkyField.B && Record.PurifiesB && sky.Observed.IsPatch;
            return isPure ? PureProjection.OfB(sum, sky.Holes!.Flagged, cancellation) : sum;
        }
    }

    /// <summary>A field of zeros up to the band limit, which nobody else holds.</summary>
    internal HarmonicCoefficients EmptyField(MultiFrequencySky sky) =>
        new(LargeMemory.Zeros<Complex>(HarmonicCoefficients.CountFor(Bands[^1].Lmax)), Bands[^1].Lmax,
            Record.ResultUnit(sky.Unit), sky.Frame);

    /// <summary>The coefficients that one region's weights make of other channels than a conformed sky's own.</summary>
    /// <remarks>Those of E and B are for that region's Q and U: they lack the <see cref="DistantSky"/>.</remarks>
    internal HarmonicCoefficients Weigh(
        MultiFrequencySky sky, FieldChannels channels, int region, CancellationToken cancellation)
    {
        HarmonicCoefficients sum = Sum(
            sky, DistantSky.Without(Record.Sky, region, channels, cancellation), BorrowedWeights.In(region, WeightsByBand),
            LowMultipoles, cancellation);
        Keep(sky, channels, sum);
        return sum;
    }

    private protected virtual HarmonicCoefficients Sum(
        MultiFrequencySky sky, FieldChannels field, IReadOnlyList<BandWeights> bands, LowMultipoleRule? low,
        CancellationToken cancellation)
    {
        // The variation needs E and B together. A scalar sky, such as the noise of B alone, takes the weights as it is.
        IReadOnlyList<HarmonicCoefficients> channels = field.Spin == 2 && Record.SedVariation is { } variation
            ? variation.SubtractFrom(field, sky.Field, cancellation)
            : field[sky.Field];
        HarmonicCoefficients sum = EmptyField(sky);
        if (bands is [{ } first, ..])
        {
            low?.AddTo(sum, first, channels, cancellation);
        }

        foreach (BandWeights band in bands.Skip(low is null ? 0 : 1))
        {
            band.AddTo(sum, channels, firstL: 0, cancellation);
        }

        AddRest(sum, channels, cancellation);
        return sum;
    }

    /// <summary>Adds to a sum what the bands' weights leave out.</summary>
    private protected virtual void AddRest(
        HarmonicCoefficients sum, IReadOnlyList<HarmonicCoefficients> channels, CancellationToken cancellation)
    {
    }

    private void Keep(MultiFrequencySky sky, FieldChannels channels, HarmonicCoefficients sum)
    {
        if (MayKeep(sky))
        {
            _results.AddOrUpdate(channels, new(sky.Field, sum));
        }
    }

    private HarmonicCoefficients? Kept(MultiFrequencySky sky, FieldChannels channels) =>
        MayKeep(sky) && _results.TryGetValue(channels, out Result? kept) && kept.Field == sky.Field ? kept.Sum : null;

    // A region's sum is not the result, a packed sky has no memory to spare, and single precision gives other bits.
    private bool MayKeep(MultiFrequencySky sky) =>
        Record.Sky.Footprints is null && !sky.Description.IsPacked && !Compute.UsesSingleTransforms;

    private sealed record Result(SkyField Field, HarmonicCoefficients Sum);
}
