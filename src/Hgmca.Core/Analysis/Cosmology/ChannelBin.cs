namespace Hgmca.Core;

/// <summary>
/// The EE or BB between some channels in one bin, and what the parts of the sky would add to it, as D_ℓ in µK².
/// </summary>
/// <param name="Field">E or B.</param>
/// <param name="Bin">The multipoles.</param>
/// <param name="Channels">The channels that carry them, by their places in the sky.</param>
/// <param name="Signal">Their spectra between splits.</param>
/// <param name="Noise">The noise of each one's mean map.</param>
/// <param name="Foreground">What a foreground gives whose D_ℓ is 1 in all channels at the bin's centre.</param>
/// <param name="Scalars">What the CMB gives without tensors.</param>
/// <param name="Tensors">What tensors with r = 1 add to B.</param>
/// <param name="Modes">The independent modes.</param>
internal sealed record ChannelBin(
    SkyField Field, MultipoleBin Bin, int[] Channels, Matrix<double> Signal, Vector<double> Noise, Matrix<double> Foreground,
    Matrix<double> Scalars, Matrix<double> Tensors, ModeCounts Modes);

/// <summary>
/// How much of the sky has independent modes, under some weights. Uneven noise has other modes than signal has.
/// </summary>
/// <param name="Signal">The fraction for the product of two signals.</param>
/// <param name="Mixed">For a signal times each channel's noise.</param>
/// <param name="Noise">For each one's noise times itself, less what is lost by crossing only different splits.</param>
internal sealed record ModeCounts(double Signal, Vector<double> Mixed, Vector<double> Noise)
{
    /// <summary>For weights w and noise of variance v: ⟨w²a⟩⟨w²b⟩/⟨w⁴ab⟩, where a and b are each 1 or v.</summary>
    public static ModeCounts Of(HealpixMap weights, SplitVariance noise, int splitCount)
    {
        double[] squares = Array.ConvertAll(weights.OnGrid(noise.Combined.Grid).Storage, weight => weight * weight);
        double[][] weighted = Array.ConvertAll(
            noise.Channels, map =>
                squares.Zip(map.Storage, (square, variance) => variance > 0 ? square * variance : 0).ToArray());
        return new(
            Fraction(squares, squares), CreateVector.Dense(weighted.Length, i => Fraction(squares, weighted[i])),
            CreateVector.Dense(weighted.Length, i => Fraction(weighted[i], weighted[i]) * (splitCount - 1) / splitCount));

        static double Fraction(double[] first, double[] second) => first.Average() * second.Sum() / SpanMath.Dot(first, second);
    }

    /// <summary>Those of some of the channels, of whose modes a filter has left a fraction.</summary>
    public ModeCounts Among(int[] channels, double fraction) => new(
        fraction * Signal, CreateVector.Dense(channels.Length, i => fraction * Mixed[channels[i]]),
        CreateVector.Dense(channels.Length, i => fraction * Noise[channels[i]]));

    /// <summary>The variance of the product of two independent sums of the channels, each of unit power.</summary>
    /// <param name="bin">The multipoles.</param>
    /// <param name="first">The power in the first sum that is each channel's noise.</param>
    /// <param name="second">The same of the second.</param>
    public double VarianceOf(MultipoleBin bin, Vector<double> first, Vector<double> second)
    {
        (double firstSignal, double secondSignal) = (1 - first.Sum(), 1 - second.Sum());
        (Vector<double> perMixed, Vector<double> perNoise) = (1 / Mixed, 1 / Noise.PointwiseSqrt());
        return (firstSignal * secondSignal / Signal + (firstSignal * second + secondSignal * first) * perMixed
            + first * perNoise * (second * perNoise)) / (bin.Width * (2 * bin.Center + 1));
    }
}
