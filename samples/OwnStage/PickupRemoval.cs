using System.Numerics;
using Hgmca.Core;
using Hgmca.Healpix;

namespace OwnStage;

/// <summary>
/// A stage of one's own. Pickup from the ground depends on latitude alone, so it lies in the modes of m = 0. This finds the
/// multipoles at which those stand far above the others in some channel, and takes them out of every channel.
/// </summary>
public sealed class PickupRemoval : IStage
{
    private const int Lmax = 60;

    // The Galaxy's own m = 0 modes are strong too, but only at even ℓ, as it is all but symmetric about its plane.
    private const double Threshold = 50;

    public FittedStage? Fit(StageInput input)
    {
        if (input.Channels.Spin != 0)
        {
            return null;
        }

        IReadOnlyList<HarmonicCoefficients> channels = input.Channels[SkyField.T];
        int[] spoiled = [.. Enumerable.Range(2, Lmax - 1).Where(l => l % 2 == 1 && channels.Any(alm => StandsOut(alm, l)))];
        if (spoiled.Length == 0)
        {
            return null;
        }

        input.Report(Note.Choice("pickup", $"to remove pickup at {spoiled.Length} multipoles", ("modes", spoiled.Length)));
        return FittedStage.Deprojection(spoiled.Select(ZonalMode));
    }

    private static bool StandsOut(HarmonicCoefficients alm, int l) =>
        Power(alm[l, 0]) > Threshold * Enumerable.Range(1, l).Average(m => Power(alm[l, m]));

    private static double Power(Complex value) => value.Magnitude * value.Magnitude;

    private static HarmonicCoefficients[] ZonalMode(int multipole) =>
        [HarmonicCoefficients.FromFunction(Lmax, (l, m) => l == multipole && m == 0 ? 1 : 0)];
}
