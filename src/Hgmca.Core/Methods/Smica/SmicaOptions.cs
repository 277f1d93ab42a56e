using System.Text.Json.Serialization;

namespace Hgmca.Core;

/// <summary>The settings of SMICA. What is left null is chosen from the data.</summary>
[JsonConverter(typeof(OptionsJson<SmicaOptions>)), JsonRecord(typeof(SmicaOptions))]
public sealed record SmicaOptions : SeparationOptions
{
    /// <summary>
    /// The number of foreground SEDs, below the number of channels. By default the one that Akaike's criterion prefers, up
    /// to 12. A band with too few channels for it has as many as it can.
    /// </summary>
    public int? Rank { get; init => field = Guard.AtLeast(value, 0, nameof(Rank)); }

    /// <summary>
    /// Whether the channels' gains are parameters of the fit. They then take the place of the usual calibration, except for B,
    /// which has too little CMB to show them.
    /// </summary>
    public bool FreeGains { get; init; }

    /// <summary>The least width in ℓ of a bin; the default is 20. Bins are wider at high ℓ, and where they lack modes.</summary>
    public int BinWidth { get; init => field = Guard.InRange(value, 1, HarmonicCoefficients.MaxLmax, nameof(BinWidth)); } = 20;

    internal override bool GivesProducts => true;

    internal override string Method => "smica";

    internal override bool TakesUnlikeChannels => false;

    private protected override double DefaultMaskedWeight => 0;

    internal override SeparationModel[] Solve(FieldFit field) => SmicaSolver.Solve(field, this);

    internal override IEnumerable<FitsCard> Cards() =>
    [
        .. base.Cards(), Card("RANK", Rank, "foreground SEDs asked for"),
        new("FREEGAIN", FreeGains, "whether gains are fitted"),
        new("BINWIDTH", BinWidth, "least width of a bin"),
    ];

    internal override IEnumerable<MethodSetting> Settings() =>
    [
        MethodSetting.Number<SmicaOptions, int>(
            "rank", "The number of smica's foreground SEDs. Default: chosen from the data.",
            (0, MultiFrequencySky.MaxChannels - 1), (o, rank) => o with { Rank = rank }),
        MethodSetting.Flag<SmicaOptions>(
            "free-gains", "Let smica fit the channels' gains, in place of the usual calibration.", o =>
                o with { FreeGains = true }),
        SharedSettings.BinWidth<SmicaOptions>((o, width) => o with { BinWidth = width }),
    ];

    internal bool FreesGainsOf(MultiFrequencySky sky) => FreeGains && sky.Field != SkyField.B;

    internal override SeparationOptions For(MultiFrequencySky sky) =>
        FreesGainsOf(sky) ? this with { Calibration = CalibrationMode.Off } : this;

    internal override ChannelBand[] BandsFor(SkyDescription sky) => Rank >= sky.Maps.Count
        ? throw new InvalidInputException(
            $"{sky.Maps.Count} channels cannot tell the CMB from {Rank} foregrounds. Choose a rank of at most "
            + $"{sky.Maps.Count - 1}.")
        : base.BandsFor(sky);

    internal override double BytesFor(SkyDescription sky)
    {
        ChannelBand[] bands = BandsFor(sky);
        return JobMemory.ForTransforms(sky, bands, band => MaskedSpectra.Bytes(sky, bands[band]) + FisherBytes(bands[band]));

        // Each bin has a triangular matrix over all the entries of F, and the last step's may not be freed yet.
        double FisherBytes(ChannelBand band) =>
            1.0 * sizeof(double) * SpectralBin.Edges(band.Lmin, band.Lmax, BinWidth, minModes: 0).Length
            * Math.Pow(band.Channels.Count * (2 + (Rank ?? Math.Min(band.Channels.Count, SmicaTuning.MaxChosenRank))), 2);
    }

    internal override SeparationModel DecodeModel(StoredFile file, FitRecord record, ChannelBand[] bands) =>
        SmicaModel.Decode(file, record, bands);
}
