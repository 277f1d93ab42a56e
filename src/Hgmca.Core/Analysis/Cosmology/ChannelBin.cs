namespace Hgmca.Core;

/// <summary>The EE or BB between some channels in one bin, and what the parts of the sky would add to it, as D_ℓ in µK².</summary>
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

/// <summary>How much of the sky has independent modes, under some weights. Uneven noise has other modes than signal has.</summary>
/// <param name="Signal">The fraction for the product of two signals.</param>
/// <param name="Mixed">For a signal times noise.</param>
/// <param name="Noise">For noise times noise, less what is lost by crossing only different splits.</param>
internal sealed record ModeCounts(double Signal, double Mixed, double Noise)
{
    /// <summary>For weights w and noise of variance v: ⟨w²a⟩⟨w²b⟩/⟨w⁴ab⟩, where a and b are each 1 or v.</summary>
    public static ModeCounts Of(HealpixMap weights, HealpixMap variance, int splitCount)
    {
        (double[] w, double[] v) = (weights.OnGrid(variance.Grid).Storage, variance.Storage);
        int[] kept = [.. Enumerable.Range(0, w.Length).Where(pixel => w[pixel] > 0 && v[pixel] > 0)];
        return new(
            Mean(2, 0) * Mean(2, 0) / Mean(4, 0), Mean(2, 0) * Mean(2, 1) / Mean(4, 1),
            Mean(2, 1) * Mean(2, 1) / Mean(4, 2) * (splitCount - 1) / splitCount);

        double Mean(int ofWeight, int ofNoise) =>
            kept.Sum(pixel => Math.Pow(w[pixel], ofWeight) * Math.Pow(v[pixel], ofNoise)) / w.Length;
    }

    /// <summary>The variance of the product of two independent fields of unit power, of which some fractions are noise.</summary>
    public double VarianceOf(MultipoleBin bin, double first, double second) =>
        ((1 - first) * (1 - second) / Signal + (first + second - 2 * first * second) / Mixed + first * second / Noise)
        / (bin.Width * (2 * bin.Center + 1));
}
