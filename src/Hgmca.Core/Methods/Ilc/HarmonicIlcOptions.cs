using System.Text.Json.Serialization;

namespace Hgmca.Core;

/// <summary>The settings of an ILC in harmonic space.</summary>
[JsonConverter(typeof(OptionsJson<HarmonicIlcOptions>)), JsonRecord(typeof(HarmonicIlcOptions))]
public sealed record HarmonicIlcOptions : BiasLimitedOptions
{
    /// <summary>
    /// The least distance in ℓ between the centres of bins; the default is 20. Bins are joined until each has the modes that
    /// the <see cref="BiasLimitedOptions.BiasTolerance"/> needs.
    /// </summary>
    public int BinWidth { get; init => field = Guard.InRange(value, 1, HarmonicCoefficients.MaxLmax, nameof(BinWidth)); } = 20;

    private protected override IKernelFamily Family => PatchLayout.Bins(BinWidth);

    private protected override IWeightEstimator Estimator => new HarmonicIlc(this);

    internal override IEnumerable<FitsCard> Cards() => [.. base.Cards(), new("BINWIDTH", BinWidth, "least width of a bin")];

    internal override IEnumerable<MethodSetting> Settings() =>
        [.. base.Settings(), SharedSettings.BinWidth<HarmonicIlcOptions>((o, width) => o with { BinWidth = width })];

    private protected override double BytesIn(PatchLayout layout, SkyDescription sky) => MaskedSpectra.Bytes(sky, layout.Band);
}
