namespace Hgmca.Core;

/// <summary>How far a fit trusts its SEDs. The figures were chosen on simulations and on the real sky.</summary>
/// <param name="NearError">The least fraction of a channel's foregrounds that the SEDs miss.</param>
/// <param name="FarError">The same far from the CMB's frequencies, where no SED is as good.</param>
/// <param name="Slack">
/// How many times their variance the squared residuals may be. Larger errors make θ stiffer, and so keep up the residuals that
/// call for them.
/// </param>
/// <param name="SkyModes">The most independent measurements that the whole sky counts for.</param>
internal sealed record SedTrust(double NearError, double FarError, double Slack, double SkyModes)
{
    private const double NearGigahertz = 10, FarGigahertz = 500;

    /// <summary>
    /// From full trust to little. At first the SEDs' errors differ from pixel to pixel. Then they are such as a wrong gain or a
    /// missing line, which are the same all over the sky and do not average down.
    /// </summary>
    public static SedTrust[] Ladder { get; } =
        [new(1e-4, 0.002, 5, double.PositiveInfinity), new(0.003, 0.05, 1, 1000), new(0.003, 0.05, 1, 1)];

    public double MinErrorAt(Frequency frequency) =>
        frequency.Gigahertz is < NearGigahertz or > FarGigahertz ? FarError : NearError;
}
