namespace Hgmca.Core;

/// <summary>
/// The constants of the default method's use of SEDs. They were chosen on simulations alone: LiteBIRD's view of PySM's model 1,
/// the paper's sky, and our models 1 and 2.
/// </summary>
internal static class SedTuning
{
    // The indices are fitted up to this multipole, in pixels of nside 64. Going further gained nothing at a beam of 100′, and
    // takes four times as long.
    public const int IndexLmax = 160;

    // Their moments are taken out up to this one, which bounds what each simulation pays for them.
    public const int MomentLmax = 640;

    // The CMB, dust and synchrotron take three channels, and their indices three more.
    public const int MinChannels = 6;

    // Gauss-Newton steps of the mean indices, and MacKay's updates of the tree's variances within each.
    public const int MeanSteps = 3, VarianceSteps = 3;

    // Where each level's variance starts, in squares of a parameter's usual spread; and how many spreads a mean may stray.
    public const double FirstVariance = 0.03, MaxMeanDeparture = 4;

    // The level of the patches among which the quiet sky is found (4°), and of those in which an ILC tries the result (29°).
    public const int NoiseLevel = 5, TrialLevel = 2;

    // The moments must lower that ILC's variance by this fraction. Less does not pay for the time, and may be chance.
    public const double MinVarianceGain = 0.01;

    // What no SED describes, as a fraction of each foreground in each channel. It only keeps the prior's covariance regular.
    public const double SedMisfit = 1e-6;

    // The model has no noise. Where it helps, its divergence from the channel differences is about 1, and with noise it is 3 to
    // 9.
    public const double MaxDivergence = 2;

    // Multiplicative updates of the foregrounds' powers, and their exponent. At 1 they can oscillate, and at 1/2 they are slow.
    public const int PowerSteps = 100;
    public const double PowerExponent = 0.75;
}
