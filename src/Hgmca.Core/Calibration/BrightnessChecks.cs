using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>Compares the brightness of the channels on large scales with what their frequencies and units imply.</summary>
internal static class BrightnessChecks
{
    // The end of the Sachs-Wolfe plateau. Beyond it noise and beams enter the comparison; below it there are few modes.
    private const int LargeScaleLmax = 30;

    // In thermodynamic units the sky dims up to about 70 GHz and then brightens. Lines and spinning dust make lesser bumps.
    private const double MaxBump = 2;

    // The step from mK to K is a thousand, and a sky's faintest channel is never this far below all the others.
    private const double MaxGap = 300;

    // The CMB's D_ℓ in µK² on these scales, and the fraction of it below which no sky's falls by chance.
    private const double Plateau = 1000, MinPower = 0.1;

    /// <param name="sky">The sky.</param>
    /// <param name="harmonics">Its calibrated channels at the output beam.</param>
    /// <param name="sawCmb">Whether the responses were measured, which says more of the units than brightness can.</param>
    /// <param name="expectsCmb">Whether the result is to be the CMB.</param>
    public static IEnumerable<Note> Of(
        MultiFrequencySky sky, IReadOnlyList<HarmonicCoefficients> harmonics, bool sawCmb, bool expectsCmb)
    {
        int lmax = Math.Min(LargeScaleLmax, harmonics.Min(channel => channel.Lmax));
        double[] window = Beam.None.ToWindow(lmax);
        Matrix<double> covariance = new ChannelSpectra([.. harmonics.Select(channel => channel.Filter(window))], lmax)
            .Covariance(window, ChannelBand.FirstMultipole);
        bool allHavePower = covariance.Diagonal().Minimum() > 0;
        if (!allHavePower)
        {
            return [];
        }

        Note? wrongUnit = null;
        if (!sawCmb)
        {
            wrongUnit = Gap(sky, covariance) ?? (expectsCmb ? Cancellation(sky, covariance, lmax) : null);
        }

        Note? bump = sky.Field == SkyField.T ? Bump(sky, covariance) : null;
        return new[] { wrongUnit, bump }.OfType<Note>();
    }

    private static Note? Gap(MultiFrequencySky sky, Matrix<double> covariance)
    {
        (int Index, double Item)[] sorted = [.. covariance.Diagonal().PointwiseSqrt().Index().OrderBy(entry => entry.Item)];
        return sorted[1].Item / sorted[0].Item is double gap and > MaxGap
            ? Note.Warning(
                "channel-too-faint", sorted[0].Index,
                Invariant($"{sky.Names[sorted[0].Index]}: it is {PrintableText.Round(gap)} times fainter than any other ")
                    + "channel, so it is probably in another unit, and takes all the weight. State each map's unit "
                    + "(`Channel.Unit`).",
                ("ratio", 1 / gap))
            : null;
    }

    // Where the responses could not be measured, this at least shows whether they are wrong enough to cancel the CMB.
    private static Note? Cancellation(MultiFrequencySky sky, Matrix<double> covariance, int lmax)
    {
        double skyFraction = sky.Observed.SkyFraction;
        if (sky.Field != SkyField.T || sky.Unit is null || skyFraction * lmax * lmax < 4 * sky.ChannelCount)
        {
            return null;
        }

        double expected = skyFraction * Enumerable.Range(ChannelBand.FirstMultipole, lmax - 1)
            .Sum(l => Plateau * (l + 0.5) / (l * (l + 1.0)) * Math.Pow(sky.Description.Resolution.Output[l], 2));
        Vector<double> weights = new Constraints([sky.Description.ResponsesTo(EmissionSpectrum.Cmb)]).LeastVariance(covariance);
        double fraction = weights * covariance * weights / expected;
        int heaviest = weights.AbsoluteMaximumIndex();
        return fraction < MinPower
            ? Note.Warning(
                "cmb-cancelled", heaviest,
                $"{sky.Names[heaviest]}: with the other channels it cancels the large scales down to "
                    + Invariant($"{PrintableText.Round(100 * fraction)} % of the CMB's power, so a gain or a unit is probably ")
                    + "wrong, or the maps hold no CMB. Check the units (`Channel.Unit`). Calibration needs nside 32 or more, and "
                    + "must not be turned off.",
                ("power_fraction", fraction))
            : null;
    }

    // A bump counts only what the other channels share, so that a noisy channel makes none.
    private static Note? Bump(MultiFrequencySky sky, Matrix<double> covariance)
    {
        IReadOnlyList<Channel> channels = sky.Options.Channels;
        if (channels.Any(channel => channel.Frequency is null))
        {
            return null;
        }

        Vector<double> total = covariance.Diagonal();
        Matrix<double> squares = covariance.PointwisePower(2).PointwiseDivide(total.OuterProduct(total));
        squares.SetDiagonal(0 * total);
        int[] order = [.. Enumerable.Range(0, channels.Count).OrderBy(i => channels[i].Frequency!.Gigahertz)];
        for (int place = 1; place < order.Length - 1; place++)
        {
            (int channel, int below, int above) =
                (order[place], order[..place].MinBy(total.At), order[(place + 1)..].MinBy(total.At));
            double shared = squares.Row(channel).Maximum();
            if (shared > 0.5 && shared * total[channel] > MaxBump * MaxBump * Math.Max(total[below], total[above]))
            {
                return Note.Warning(
                    "channel-too-bright", channel,
                    $"{sky.Names[channel]}: at {channels[channel].Frequency} it is far brighter than the maps at both "
                        + $"{channels[below].Frequency} and {channels[above].Frequency}, which no sky is. "
                        + $"{HeaderChecks.OrderRemedy}");
            }
        }

        return null;
    }
}
