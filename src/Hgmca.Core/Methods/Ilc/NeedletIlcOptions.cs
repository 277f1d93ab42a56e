namespace Hgmca.Core;

/// <summary>The settings of a needlet ILC.</summary>
public sealed record NeedletIlcOptions : BiasLimitedOptions
{
    /// <summary>
    /// The needlets or wavelets; by default <see cref="CosineNeedlets"/> an octave apart. Neighbouring scales are joined
    /// until each has the modes that the <see cref="BiasLimitedOptions.BiasTolerance"/> needs.
    /// </summary>
    public IKernelFamily Kernels { get; init => field = Guard.NotNull(value, nameof(Kernels)); } = new CosineNeedlets();

    private protected override IKernelFamily Family => Kernels;

    /// <inheritdoc/>
    public override ISeparationSolver CreateSolver() =>
        new ConfiguredSolver<NeedletIlcOptions>(NeedletIlcSolver.Method, this, NeedletIlcSolver.Fit);

    internal override IEnumerable<FitsCard> Cards() => [.. base.Cards(), Card(Kernels)];

    internal override IEnumerable<MethodSetting> Settings() =>
        [.. base.Settings(), SharedSettings.Kernels<NeedletIlcOptions>((o, kernels) => o with { Kernels = kernels })];

    /// <summary>The FWHM of the Gaussian that holds a number of a scale's modes; null if only all the kept sky does.</summary>
    internal static Angle? WindowFor(PatchedScale scale, double modes, double skyFraction)
    {
        // A Gaussian of unit height covers σ²/2 of the sphere, as long as it is small.
        double share = modes / scale.Modes;
        return share < 0.5 * skyFraction
            ? Angle.FromRadians(Math.Max(Math.Sqrt(16 * Math.Log(2) * share), LocalIlc.NarrowestWindow(scale.Nside).Radians))
            : null;
    }

    private protected override double BytesIn(PatchLayout layout, SkyDescription sky) =>
        LocalIlc.Bytes(layout, scale => WindowFor(scale, ModesIn(layout, sky), skyFraction: 1));
}
