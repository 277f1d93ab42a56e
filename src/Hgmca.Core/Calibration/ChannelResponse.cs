namespace Hgmca.Core;

/// <summary>
/// How strongly a channel sees the CMB, over what its stated unit and beam imply. It has no unit, and is 1 if those are right.
/// </summary>
public sealed class ChannelResponse
{
    /// <param name="values">The response from ℓ = 0. The last value holds for all higher multipoles.</param>
    /// <param name="errors">The error of each value; zeros if it was not measured.</param>
    /// <param name="isMeasured">Whether the channel shows enough CMB to be measured.</param>
    internal ChannelResponse(double[] values, double[] errors, bool isMeasured) =>
        (Values, Errors, IsMeasured) = (values, errors, isMeasured);

    /// <summary>
    /// Whether the channel shows enough CMB to be measured. One that does not, such as 857 GHz, keeps a response of 1, unless it
    /// is too faint to hold the CMB at all.
    /// </summary>
    public bool IsMeasured { get; }

    /// <summary>The response on the largest scales.</summary>
    public double Gain => Values[0];

    /// <summary>The 1σ error of the <see cref="Gain"/>; see <see cref="ErrorAt"/>.</summary>
    public double GainError => Errors[0];

    internal static ChannelResponse Nominal { get; } = new([1], [0], isMeasured: false);

    internal double[] Values { get; }

    internal double[] Errors { get; }

    /// <summary>The response at a multipole: the gain, times what a wrong beam or pixel window adds.</summary>
    public double At(int l) => Values[Math.Min(Guard.AtLeast(l, 0), Values.Length - 1)];

    /// <summary>
    /// The 1σ error at a multipole, relative to the channels that fix the overall scale. It is zero for a reference channel,
    /// and for one that was not measured.
    /// </summary>
    public double ErrorAt(int l) => Errors[Math.Min(Guard.AtLeast(l, 0), Errors.Length - 1)];

    /// <summary>The gain and its error.</summary>
    public override string ToString()
    {
        int decimals = GainError > 0 ? Math.Clamp(1 - (int)Math.Floor(Math.Log10(GainError)), 2, 5) : 4;
        return !IsMeasured ? (Gain == 1 ? "not measured" : "no CMB")
            : Math.Abs(Gain) is < 0.01 or > 100 ? FormattableString.Invariant($"{Gain:0.000e0}")
            : $"{Fixed(Gain)} +/- {Fixed(GainError)}";

        string Fixed(double value) => value.ToString($"F{decimals}", System.Globalization.CultureInfo.InvariantCulture);
    }
}
