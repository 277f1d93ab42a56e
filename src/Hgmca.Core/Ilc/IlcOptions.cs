namespace Hgmca.Core;

/// <summary>
/// The settings of an ILC in pixel space. On maps of one nside and beam it has no band limit and makes no transform, unless
/// <see cref="SeparationOptions.Lmax"/> is set.
/// </summary>
public sealed record IlcOptions : ConstrainedOptions
{
    /// <inheritdoc/>
    public override ISeparationSolver CreateSolver() =>
        new ConfiguredSolver<IlcOptions>(IlcSolver.Method, this, IlcSolver.Fit);

    /// <summary>Whether the fit needs the channels' harmonic coefficients.</summary>
    internal bool IsLimitedOn(SkyDescription sky) => Lmax is not null || !sky.Resolution.IsUniform;

    internal override double BytesFor(SkyDescription sky) =>
        BandsFor(sky) is var bands && IsLimitedOn(sky) ? JobMemory.ForTransforms(sky, bands) : JobMemory.ForPixels(sky);
}
