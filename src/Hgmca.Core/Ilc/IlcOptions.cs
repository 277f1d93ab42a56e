namespace Hgmca.Core;

/// <summary>
/// The settings of an ILC in pixel space. Unless <see cref="SeparationOptions.Lmax"/> is set it has no band limit, and makes
/// no transform.
/// </summary>
public sealed record IlcOptions : SeparationOptions
{
    /// <inheritdoc/>
    public override ISeparationSolver CreateSolver() =>
        new ConfiguredSolver<IlcOptions>(IlcSolver.Method, this, IlcSolver.Fit);
}
