namespace Hgmca.Core;

/// <summary>What a parametric fit learned of a spectral parameter over the whole sky.</summary>
/// <param name="Name">Its name and its component's, such as "beta_dust".</param>
/// <param name="Unit">The unit of the next two figures, if they have one.</param>
/// <param name="Mean">Its mean over the sky.</param>
/// <param name="Spread">The standard deviation about that mean of the prior that the fit learned.</param>
/// <param name="Resolution">The side of a patch, if the sky were cut into one for each value that the data determine.</param>
public sealed record FittedParameter(string Name, string? Unit, double Mean, double Spread, Angle Resolution);
