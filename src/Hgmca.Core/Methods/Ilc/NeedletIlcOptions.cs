using System.Text.Json.Serialization;

namespace Hgmca.Core;

/// <summary>The settings of a needlet ILC.</summary>
[JsonConverter(typeof(OptionsJson<NeedletIlcOptions>)), JsonRecord(typeof(NeedletIlcOptions))]
public sealed record NeedletIlcOptions : BiasLimitedOptions
{
    /// <summary>
    /// The needlets or wavelets; by default <see cref="CosineNeedlets"/> an octave apart. Neighbouring scales are joined
    /// until each has the modes that the <see cref="BiasLimitedOptions.BiasTolerance"/> needs.
    /// </summary>
    public IKernelFamily Kernels { get; init => field = Guard.NotNull(value, nameof(Kernels)); } = new CosineNeedlets();

    private protected override IKernelFamily Family => Kernels;

    private protected override IWeightEstimator Estimator => new NeedletIlc(this);

    internal override IEnumerable<FitsCard> Cards() => [.. base.Cards(), Card(Kernels)];

    internal override IEnumerable<MethodSetting> Settings() =>
        [.. base.Settings(), SharedSettings.Kernels<NeedletIlcOptions>((o, kernels) => o with { Kernels = kernels })];

    private protected override double BytesIn(PatchLayout layout, SkyDescription sky) =>
        WindowMoments.Bytes(layout, scale => NeedletIlc.WindowFor(scale, ModesIn(layout, sky), skyFraction: 1));
}
