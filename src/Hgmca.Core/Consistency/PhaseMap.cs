using System.Numerics;
using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>
/// A channel in one band of ℓ with its amplitude taken out: the sign of T, or the phase of Q + iU. Every pixel then counts alike,
/// whatever the unit and however bright the Galactic plane.
/// </summary>
internal sealed class PhaseMap
{
    // One pixel in this many serves for a median. It is odd, so that the sample has no pattern on the rings.
    private const int Stride = 7;

    private readonly HarmonicCoefficients[] _band;
    private readonly HealpixMap _observed;
    private double? _typical;

    /// <param name="band">The channel's T, or its E and B, in the band.</param>
    /// <param name="observed">A map that lacks the pixels which the channel does.</param>
    /// <param name="grid">Where it is sampled.</param>
    /// <param name="rotation">A rotation to try on it, if any.</param>
    /// <param name="cancellation">Stops the work.</param>
    public PhaseMap(
        HarmonicCoefficients[] band, HealpixMap observed, HealpixGrid grid, SkyRotation? rotation, CancellationToken cancellation)
    {
        (_band, _observed, Grid) = (band, observed, grid);
        HarmonicCoefficients[] turned = rotation is null ? band : HarmonicRotation.RotateAll(band, rotation, cancellation);
        Parts = [.. FieldTransforms.Of(band.Length).Synthesize(turned, grid.Nside, cancellation).Select(map => map.Storage)];
        (Presence, Amplitudes) = (PresenceOf(observed, grid, rotation?.Inverse), new double[grid.PixelCount]);
        Normalize();

        PowerSpectrum[] spectra = Array.ConvertAll(band, alm => PowerSpectrum.Of(alm));
        double[] power = [.. Enumerable.Range(0, band[0].Lmax + 1).Select(l => spectra.Sum(spectrum => spectrum[l]))];
        double variance = power.Select((c, l) => (2 * l + 1) * c).Sum();
        Modes = variance > 0 ? band.Length * variance * variance / power.Select((c, l) => (2 * l + 1) * c * c).Sum() : 0;
    }

    public HealpixGrid Grid { get; }

    /// <summary>The sign of T, or Q and U over their modulus; 0 where it was not observed.</summary>
    public double[][] Parts { get; }

    /// <summary>1 where it was observed, and 0 elsewhere.</summary>
    public double[] Presence { get; }

    /// <summary>What was divided out.</summary>
    public double[] Amplitudes { get; }

    /// <summary>The independent modes of a whole sky with its spectrum.</summary>
    public double Modes { get; }

    /// <summary>The median amplitude, from a sample of the pixels.</summary>
    public double TypicalAmplitude =>
        _typical ??= MedianAmplitude(Enumerable.Range(0, Presence.Length / Stride).Select(i => i * Stride));

    public int Lmax => _band[0].Lmax;

    public PhaseMap Rotated(SkyRotation rotation, CancellationToken cancellation) =>
        new(_band, _observed, Grid, rotation, cancellation);

    /// <summary>The median amplitude among some pixels; NaN if it has too few of them.</summary>
    public double MedianAmplitude(IEnumerable<int> pixels)
    {
        const int MinPixels = 50;
        double[] amplitudes = [.. pixels.Where(pixel => Presence[pixel] > 0).Select(pixel => Amplitudes[pixel])];
        Array.Sort(amplitudes);
        return amplitudes.Length >= MinPixels ? amplitudes[amplitudes.Length / 2] : double.NaN;
    }

    /// <summary>The coherence with another channel, where both observed.</summary>
    public Coherence With(PhaseMap other)
    {
        double overlap = SpanMath.Dot(Presence, other.Presence);
        double modes = Math.Min(overlap, Math.Sqrt(Modes * other.Modes) * overlap / Grid.PixelCount);
        if (!(modes > 0))
        {
            return new(0, 0, double.PositiveInfinity);
        }

        if (Parts.Length == 1)
        {
            return new(Mean(0, 0), 0, 1 / Math.Sqrt(modes));
        }

        (double qq, double qu, double uq, double uu) = (Mean(0, 0), Mean(0, 1), Mean(1, 0), Mean(1, 1));
        return new(new(qq + uu, uq - qu), new(qq - uu, uq + qu), 1 / Math.Sqrt(modes));

        double Mean(int part, int otherPart) => SpanMath.Dot(Parts[part], other.Parts[otherPart]) / overlap;
    }

    private static double[] PresenceOf(HealpixMap observed, HealpixGrid grid, SkyRotation? back)
    {
        double[] presence = new double[grid.PixelCount];
        Array.Fill(presence, 1);
        return observed.MissingCount == 0 ? presence : ParallelLoop.Fill(presence, pixel =>
        {
            SkyVector place = grid.VectorOf(pixel);
            return double.IsNaN(observed[observed.Grid.PixelAt(back?.Apply(place) ?? place)]) ? 0 : 1;
        });
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Normalize()
    {
        (double[] first, double[]? second) = (Parts[0], Parts.ElementAtOrDefault(1));
        for (int pixel = 0; pixel < first.Length; pixel++)
        {
            double other = second?[pixel] ?? 0;
            double amplitude = Amplitudes[pixel] = Math.Sqrt(first[pixel] * first[pixel] + other * other);
            double factor = amplitude > 0 ? Presence[pixel] / amplitude : 0;
            first[pixel] *= factor;
            second?[pixel] *= factor;
        }
    }
}

/// <summary>How well the phases u and v of two channels agree. A wrong angle turns these, and keeps their moduli.</summary>
/// <param name="Direct">⟨u·v*⟩.</param>
/// <param name="Mirrored">⟨u·v⟩, which is what agrees if one of the two has its polarisation reflected.</param>
/// <param name="Error">The rms of either between channels that share nothing.</param>
internal readonly record struct Coherence(Complex Direct, Complex Mirrored, double Error)
{
    public double Strength => Math.Max(Direct.Magnitude, Mirrored.Magnitude);

    public bool IsClear => Strength > Math.Max(ConsistencyTuning.MinCoherence, ConsistencyTuning.MinSigmas * Error);

    /// <summary>The standard errors by which the two agree better as they are than with one reflected.</summary>
    public double Handedness => (Direct.Magnitude - Mirrored.Magnitude) / Error;
}
