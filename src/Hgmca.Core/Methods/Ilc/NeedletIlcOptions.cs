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

    /// <summary>
    /// Whether the data may relax the tolerance, as they may unless <see cref="BiasLimitedOptions.BiasTolerance"/> is set. They
    /// do where smaller domains remove far more variance than chance could, as in B. The bias of a scale is then 0.05 at most,
    /// and the model's <see cref="SeparationModel.Choices"/> state it.
    /// </summary>
    public bool AdaptsTolerance => IsOpen(nameof(BiasTolerance));

    private protected override IKernelFamily Family => Kernels;

    private protected override IWeightEstimator Estimator => new NeedletIlc(this);

    internal override IEnumerable<FitsCard> Cards() =>
        [.. base.Cards(), Card(Kernels), new("BIASFREE", AdaptsTolerance, "whether the data may relax that tolerance")];

    internal override IEnumerable<MethodSetting> Settings() =>
        [.. base.Settings(), SharedSettings.Kernels<NeedletIlcOptions>((o, kernels) => o with { Kernels = kernels })];

    private protected override double BytesIn(PatchLayout layout, SkyDescription sky) => WindowMoments.Bytes(layout, scale =>
    {
        double relaxation = AdaptsTolerance ? Math.Max(1, NeedletIlc.RelaxedBias(scale) / BiasTolerance) : 1;
        return NeedletIlc.WindowFor(scale, ModesIn(layout, sky) / relaxation, skyFraction: 1);
    });
}
