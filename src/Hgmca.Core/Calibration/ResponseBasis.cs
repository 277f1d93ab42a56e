namespace Hgmca.Core;

/// <summary>The kinds of term in the logarithm of a response, from the simplest.</summary>
internal enum ResponseTerm
{
    /// <summary>A constant.</summary>
    Gain,

    /// <summary>σ²·ℓ(ℓ + 1): a Gaussian beam of the wrong width, and nearly a pixel window.</summary>
    Width,

    /// <summary>A width that is wrong only above some ℓ: a beam that is not Gaussian.</summary>
    Bend,
}

/// <summary>The functions of ℓ whose sum is the logarithm of a channel's response.</summary>
internal sealed class ResponseBasis
{
    // Bends lie this factor apart, down from the last multipole. Each takes about a fifth of its ℓ to turn.
    private const double BendRatio = 1.4;

    // More bends, or lower ones, follow a wrong beam more closely, but each is one more term that the modes must measure.
    private const int MaxBends = 7, LowestBend = 40;

    // A square pixel's side over its σ.
    private static readonly double s_pixelsPerSigma = Math.Sqrt(12);

    private readonly double[] _sigmaSquared;

    /// <param name="sky">The sky, whose beams and pixels set the size that an error of width may have.</param>
    /// <param name="lmax">The last multipole.</param>
    public ResponseBasis(SkyDescription sky, int lmax)
    {
        _sigmaSquared = [.. sky.Maps.Zip(sky.Channels, (map, channel) =>
            Math.Pow(Beam.SigmaOf(channel.Beam?.Fwhm ?? default), 2)
            + Math.Pow(new HealpixGrid(map.Nside).PixelSize.Radians / s_pixelsPerSigma, 2))];
        double[] squares = [.. Enumerable.Range(0, lmax + 1).Select(l => l * (l + 1.0))];
        double[] bends =
            [.. Enumerable.Range(1, MaxBends).Select(step => lmax / Math.Pow(BendRatio, step)).Where(l => l > LowestBend)];
        Terms = [ResponseTerm.Gain, ResponseTerm.Width, .. bends.Select(_ => ResponseTerm.Bend)];
        Functions = [Array.ConvertAll(squares, _ => 1.0), squares, .. bends.Select(l => Bend(l * l))];

        // (t⁴ + k⁴)^¼ − k is zero well below k, and t − k well above.
        double[] Bend(double knee) => Array.ConvertAll(squares, t => Math.Sqrt(double.Hypot(t * t, knee * knee)) - knee);
    }

    public ResponseTerm[] Terms { get; }

    /// <summary>Each term at every ℓ, before it is scaled for a channel.</summary>
    public double[][] Functions { get; }

    public int ChannelCount => _sigmaSquared.Length;

    /// <summary>The number of terms, from the first, of a response that goes up to some kind.</summary>
    public int CountUpTo(ResponseTerm last) => Terms.Count(term => term <= last);

    /// <summary>
    /// The factor on a term in a channel. With it, a coefficient of width is about a relative error of the FWHM.
    /// </summary>
    public double ScaleOf(int channel, int term) => term == 0 ? 1 : _sigmaSquared[channel];
}
