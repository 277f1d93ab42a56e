using Complex = System.Numerics.Complex;

namespace Hgmca.Core;

/// <summary>What the models of all built-in methods have in common. A model of your own needs only the interface.</summary>
[TypeFormatterSource]
public abstract partial class SeparationModel : ISeparationModel
{
    private protected SeparationModel(FitRecord record, IEnumerable<ChannelBand> bands) => (Record, Bands) = (record, [.. bands]);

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

    /// <summary>The ranges of multipoles that were fitted apart, from the lowest. The first has every channel.</summary>
    public IReadOnlyList<ChannelBand> Bands { get; }

    /// <summary>Cards for the header of a result: the version, the inputs, the options, the beam and the seed.</summary>
    public IReadOnlyList<FitsCard> Provenance => field ??=
    [
        .. Record.Cards.Take(2).Concat(OutcomeCards()).Concat(Record.Cards).DistinctBy(card => card.Keyword),
    ];

    /// <summary>What the fit chose for itself and why, in words for a user.</summary>
    public IReadOnlyList<string> Choices => field ??= FitChoices.In(Record.Cards);

    /// <summary>What was assumed, given up or left unsettled, in words for a user. Usually there is nothing.</summary>
    public IReadOnlyList<string> Warnings => field ??= [.. Record.Warnings, .. OutcomeWarnings()];

    /// <summary>The channels' responses to the CMB, as the fit measured them; null if it did not.</summary>
    public ChannelCalibration? Calibration => Record.Calibration;

    /// <summary>The compact sources that the fit found. HGMCA looks for them in a temperature with frequencies.</summary>
    public CompactSources CompactSources => field ??= new(Record.Sources, Record.Sky, Frame);

    /// <summary>The factor on each channel, by scale and over the sky.</summary>
    public EffectiveWeights EffectiveWeights =>
        field ??= new(WeightsByBand, ChannelCount, Record.LowMultipoles?.WeightsFor(WeightsByBand[0]));

    /// <summary>What the method measured besides the map, such as SMICA's spectrum. Most have no tables.</summary>
    public IReadOnlyList<ResultTable> Tables => [.. NamedTables().Select(one => one.Table)];

    internal FitRecord Record { get; }

    /// <summary>Whether the result is a sum of the channels' pixels, with no band limit.</summary>
    internal virtual bool AddsPixels => false;

    /// <summary>The rule for ℓ &lt; 2 of the result.</summary>
    private protected virtual LowMultipoleRule? LowMultipoles => Record.LowMultipoles;

    /// <summary>The weights that give the result, for each band.</summary>
    internal abstract IReadOnlyList<BandWeights> WeightsByBand { get; }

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
        JobMemory.Require(ApplyBytes, files.Description);
        return files.Read(cancellation);
    }

    /// <inheritdoc/>
    /// <remarks>
    /// The model supplies the beams, and divides out the responses of its <see cref="Calibration"/>. Pixels that a channel lacks
    /// are missing from the result.
    /// </remarks>
    public virtual HealpixMap Apply(MultiFrequencySky sky, CancellationToken cancellation = default) =>
        Combine(sky, WeightsByBand, LowMultipoles, cancellation);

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
        + ((Calibration is { IsApplied: true } ? 1 : 0) + (LowMultipoles?.Fitted is null ? 0 : 1)
            + (Record.Sources is { RemovesAny: true } ? 1 : 0))
        * JobMemory.ForHarmonics(Record.Sky, Bands[^1].Lmax);

    /// <summary>What work on the whole maps of a scale takes beyond that.</summary>
    internal double WholeScaleBytes =>
        Bands.Max(band => JobMemory.ForScale(Record.Sky, band) - JobMemory.ForStrips(Record.Sky, band));

    /// <summary>The coefficients of what <see cref="Apply"/> gives, up to the band limit.</summary>
    internal HarmonicCoefficients ApplyToHarmonics(MultiFrequencySky sky, CancellationToken cancellation) =>
        Sum(Conform(sky), WeightsByBand, LowMultipoles, cancellation);

    /// <summary>The maps that only this method gives, from a conformed sky. Brightness is at a frequency.</summary>
    internal virtual IEnumerable<Product> Products(MultiFrequencySky sky, Frequency frequency, CancellationToken cancellation) =>
        [];

    /// <summary>The foregrounds of any sky and their parameters, if the method fits them itself; otherwise null.</summary>
    internal virtual Product[]? OwnForegrounds(MultiFrequencySky sky, Frequency frequency, CancellationToken cancellation) =>
        null;

    /// <summary>The <see cref="Tables"/>, under the names of their files.</summary>
    internal virtual IEnumerable<(string Name, ResultTable Table)> NamedTables() => [];

    /// <summary>The tables of what it learned, which its method's settings read back.</summary>
    internal abstract IEnumerable<StoredTable> Encode();

    /// <summary>The cards that tell what the fit arrived at.</summary>
    private protected virtual IEnumerable<FitsCard> OutcomeCards() =>
        [new("MAX-LPOL", Bands[^1].Lmax, "band limit"), new("NBANDS", Bands.Count, "bands that were fitted apart")];

    /// <summary>The same in a few words.</summary>
    private protected abstract string OutcomeSummary();

    private protected virtual IEnumerable<string> OutcomeWarnings() => [];

    /// <summary>The sky, described as the fitted one was.</summary>
    /// <exception cref="InvalidInputException">The sky is not of the kind that was fitted, or memory is short.</exception>
    internal MultiFrequencySky Conform(MultiFrequencySky sky)
    {
        MultiFrequencySky conformed = SkyMatch.Conform(Record, Guard.NotNull(sky));
        JobMemory.Require(ApplyBytes, Record.Sky);
        return conformed;
    }

    /// <summary>The channels of a conformed sky as the weights take them.</summary>
    internal IReadOnlyList<HarmonicCoefficients> ChannelsOf(MultiFrequencySky sky, CancellationToken cancellation)
    {
        HoleFilling filling = Record.LowMultipoles is null ? HoleFilling.Plain : HoleFilling.AboutDipole;
        IReadOnlyList<HarmonicCoefficients> channels = sky.Harmonics(Bands[^1].Lmax, cancellation, filling);
        if (Record.Sources?.Kept(channels[0]) is { } kept)
        {
            return kept;
        }

        channels = Calibration?.Correct(channels) ?? channels;
        return Record.Sources?.From(channels, cancellation) ?? channels;
    }

    /// <summary>The map that some bands' weights give, with a rule for ℓ &lt; 2 if the first band is among them.</summary>
    private protected HealpixMap Combine(
        MultiFrequencySky sky, IReadOnlyList<BandWeights> bands, LowMultipoleRule? low, CancellationToken cancellation)
    {
        sky = Conform(sky);
        HealpixMap map = sky.Flag(Sum(sky, bands, low, cancellation).Synthesize(Nside, cancellation));
        return low?.Finish(map) ?? map;
    }

    /// <summary>A field of zeros up to the band limit, which nobody else holds.</summary>
    internal HarmonicCoefficients EmptyField(MultiFrequencySky sky) =>
        new(LargeMemory.Zeros<Complex>(HarmonicCoefficients.CountFor(Bands[^1].Lmax)), Bands[^1].Lmax,
            Record.ResultUnit(sky.Unit), sky.Frame);

    /// <summary>The coefficients that the model makes of other channels than a conformed sky's own, for each field.</summary>
    internal HarmonicCoefficients ApplyToChannels(
        MultiFrequencySky sky, Func<SkyField, IReadOnlyList<HarmonicCoefficients>> channelsOf, CancellationToken cancellation) =>
        Sum(sky, channelsOf, WeightsByBand, LowMultipoles, cancellation);

    private protected HarmonicCoefficients Sum(
        MultiFrequencySky sky, IReadOnlyList<BandWeights> bands, LowMultipoleRule? low, CancellationToken cancellation) =>
        Sum(sky, field => ChannelsOf(new(sky.Observed, field), cancellation), bands, low, cancellation);

    private protected virtual HarmonicCoefficients Sum(
        MultiFrequencySky sky, Func<SkyField, IReadOnlyList<HarmonicCoefficients>> channelsOf, IReadOnlyList<BandWeights> bands,
        LowMultipoleRule? low, CancellationToken cancellation)
    {
        IReadOnlyList<HarmonicCoefficients> channels = channelsOf(sky.Field);
        HarmonicCoefficients sum = EmptyField(sky);
        low?.AddTo(sum, bands[0], channels, cancellation);
        foreach (BandWeights band in bands.Skip(low is null ? 0 : 1))
        {
            band.AddTo(sum, channels, firstL: 0, cancellation);
        }

        return sum;
    }
}
