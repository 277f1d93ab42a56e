using System.Text.Json.Serialization;

namespace Hgmca.Core;

/// <summary>The settings of the ILC methods that size their domains from a tolerance on the ILC bias.</summary>
[JsonConverter(typeof(OptionsJson<BiasLimitedOptions>)), JsonRecord(typeof(BiasLimitedOptions))]
public abstract record BiasLimitedOptions : ScaleIlcOptions
{
    private const double MinTolerance = 1e-9, MaxTolerance = 0.5, DefaultTolerance = 0.001;

    private readonly double? _biasTolerance;

    private protected BiasLimitedOptions()
    {
    }

    /// <summary>
    /// The fraction of the preserved component's power that chance correlations may cancel, from 1e-9 to 0.5. It is the number
    /// of free weights over the number of modes that they are fitted to, and the map's relative error is about its square
    /// root. The default is 0.001, unless <see cref="NeedletIlcOptions.AdaptsTolerance"/>.
    /// </summary>
    public double BiasTolerance
    {
        get => _biasTolerance ?? DefaultTolerance;
        init => _biasTolerance = Guard.InRange(value, MinTolerance, MaxTolerance, nameof(BiasTolerance));
    }

    private protected abstract IKernelFamily Family { get; }

    internal override IEnumerable<FitsCard> Cards() =>
        [.. base.Cards(), new("BIASTOL", BiasTolerance, "tolerance on the ILC bias")];

    internal override IEnumerable<MethodSetting> Settings() =>
    [
        .. base.Settings(),
        MethodSetting.Number<BiasLimitedOptions, double>(
            "bias-tolerance",
            "The fraction of the signal's power that nilc and harmonic-ilc may lose by chance. Default: 0.001; for nilc, up to "
            + "0.05 where foregrounds outshine the signal.",
            (MinTolerance, MaxTolerance),
            (o, tolerance) => o with { BiasTolerance = tolerance }),
    ];

    internal sealed override bool IsOpen(string propertyName) =>
        propertyName == nameof(BiasTolerance) ? _biasTolerance is null : base.IsOpen(propertyName);

    internal sealed override PatchLayout[] LayoutsFor(SkyDescription sky) =>
    [
        .. PatchLayout.For(Family, sky.Nside, BandsFor(sky), depth: 0).Select(layout => layout.Merged(ModesIn(layout, sky))),
    ];

    /// <summary>The number of modes to which each set of weights must be fitted.</summary>
    internal double ModesIn(PatchLayout layout, SkyDescription sky) =>
        new BiasLimit(BiasTolerance, ConstraintsIn(sky, layout.Band)).Modes;
}
