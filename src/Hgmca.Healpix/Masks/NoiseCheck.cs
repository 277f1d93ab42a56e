using static System.FormattableString;

namespace Hgmca.Healpix;

/// <summary>Looks in an auto spectrum for signs that the noise which was taken off is not what its mask sees.</summary>
/// <param name="name">The spectrum.</param>
/// <param name="total">Its D_ℓ with the noise.</param>
/// <param name="noise">The D_ℓ that was taken off.</param>
/// <param name="errors">The standard errors.</param>
internal sealed class NoiseCheck(string name, IReadOnlyList<double> total, double[] noise, double[] errors)
{
    // In standard errors. Several ranges of bins are tried, so fewer would give false alarms; more would miss a wrong noise.
    private const double MinSignificance = 4;

    // A smaller fraction of the noise is not worth a warning, nor is a bias of fewer standard errors of all bins together.
    private const double MinFraction = 0.02, MinBias = 2;

    // Even a small cut moves some power between bins, so two masks never share more of their variance than this leaves.
    private const double MinUnshared = 0.15;

    // Noise can vary over the kept sky by about its own mean. Much more is foreground.
    private const double MaxContrast = 2;

    private const string Remedy =
        "Give its rms in each pixel (`rms`) or maps of the noise (`noiseSpectra`), or cross two splits.";

    /// <summary>A warning if less than nothing is left in the last bins.</summary>
    /// <param name="wasEven">Whether the noise was taken to be even.</param>
    public string? OfExcess(bool wasEven)
    {
        (double left, double error) = Enumerable.Range(0, noise.Length)
            .Select(first => FractionOfNoise(bin => total[bin] - noise[bin], errors, first)).MinBy(fit => fit.Value / fit.Error);
        return !(-left > Math.Max(MinFraction, MinSignificance * error))
            ? null
            : Invariant($"{name} is negative: the masked map has only {100 * (1 + left):F0} % of the subtracted noise. ")
                + (wasEven
                    ? $"The noise is uneven and the mask favours the deeper sky, or its spectrum is another map's. {Remedy}"
                    : "That noise is not this map's, or its pattern changes with the scale. Check it, or cross two splits.");
    }

    /// <summary>A warning if the noise seems uneven.</summary>
    /// <param name="contrast">The rms variation of the power over the kept sky, in units of the noise.</param>
    /// <param name="unmasked">
    /// If they are known: the D_ℓ and errors of all the observed sky, and the fraction of its modes that the mask keeps.
    /// </param>
    public string? OfUnevenness(double contrast, (IReadOnlyList<double> Dl, double[] Errors, double Kept)? unmasked)
    {
        if (unmasked is var (whole, wholeErrors, kept))
        {
            // An isotropic sky is the same under any mask, so the difference is noise, or else foregrounds. The modes that both
            // have drop out of its scatter.
            double[] scatter = [.. errors.Zip(wholeErrors, (masked, all) => Math.Sqrt(
                Math.Max((1 - 2 * kept) * masked * masked + all * all, Math.Max(MinUnshared, 1 - kept) * masked * masked)))];
            (double deficit, double error) = FractionOfNoise(bin => whole[bin] - total[bin], scatter);
            if (Math.Abs(deficit) < Math.Max(MinFraction, MinBias * FractionOfNoise(_ => 0, errors).Error))
            {
                return null;
            }

            if (Math.Abs(deficit) > MinSignificance * error && deficit < 1)
            {
                return Invariant($"{name}: the noise seems uneven. Unless the cut sky has foregrounds, the mask sees about ")
                    + Invariant($"{100 * (1 - deficit):F0} % of the mean noise that was subtracted. {Remedy}");
            }
        }

        return contrast is > 0 and < MaxContrast
            ? $"{name}: the noise seems uneven, since the power of the small scales varies over the kept sky. Unless that is "
                + $"foreground, the mask does not see the mean noise that was subtracted. {Remedy}"
            : null;
    }

    // The multiple of the noise that best fits some D_ℓ from one bin on.
    private (double Value, double Error) FractionOfNoise(Func<int, double> dl, double[] sigmas, int first = 0)
    {
        int[] bins = [.. Enumerable.Range(first, noise.Length - first).Where(bin => sigmas[bin] > 0)];
        double information = bins.Sum(bin => Math.Pow(noise[bin] / sigmas[bin], 2));
        return (bins.Sum(bin => dl(bin) * noise[bin] / Math.Pow(sigmas[bin], 2)) / information, 1 / Math.Sqrt(information));
    }
}
