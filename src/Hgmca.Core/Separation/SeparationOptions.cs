namespace Hgmca.Core;

/// <summary>The settings that all methods share. What is left null is chosen from the data, whatever their unit.</summary>
public abstract record SeparationOptions
{
    private protected SeparationOptions()
    {
    }

    /// <summary>The band limit of the fit and of its maps, from 2 to 3·nside − 1. By default 2.5·nside.</summary>
    public int? Lmax { get; init => field = Guard.AtLeast(value, PilotCmb.FirstMultipole, nameof(Lmax)); }

    /// <summary>
    /// A map of any nside, with 1 where the sky is trusted and 0 where it counts for less in the fit. The maps that the
    /// model gives are not masked.
    /// </summary>
    public HealpixMap? Mask { get; init; }

    /// <summary>The factor on the data where <see cref="Mask"/> is 0, from 0 to 1. The default is 0.5.</summary>
    public double MaskedWeight { get; init => field = Guard.InRange(value, 0, 1, nameof(MaskedWeight)); } = 0.5;

    /// <summary>The method to which these settings belong, behind the interface that all methods share.</summary>
    public abstract ISeparationSolver CreateSolver();

    /// <exception cref="InvalidInputException">The band limit does not suit the sky.</exception>
    internal int LmaxFor(MultiFrequencySky sky)
    {
        int lmax = SphericalHarmonics.BandLimitFor(sky.Nside, Lmax);
        int modes = (lmax + 1) * (lmax + 1) - PilotCmb.FirstMultipole * PilotCmb.FirstMultipole;
        return modes > sky.ChannelCount
            ? lmax
            : throw new InvalidInputException(
                $"Up to lmax {lmax} there are only {modes} modes, too few to fit {sky.ChannelCount} channels. "
                + "Raise lmax, or use finer maps.");
    }
}
