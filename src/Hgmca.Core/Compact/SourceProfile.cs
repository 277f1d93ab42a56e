using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>The shape of a point source in the maps, the filter that brings it out, and its shape through that filter.</summary>
internal sealed class SourceProfile
{
    // The length of the tables. A shorter one interpolates the core worse, and each entry costs a sum over ℓ.
    private const int Points = 400;

    // ψ and its derivative by the beam's variance, in even steps of the squared chord.
    private readonly double[] _template = new double[Points + 2], _widening = new double[Points + 2];
    private readonly double _perStep;

    /// <param name="beam">B(ℓ) of a source.</param>
    /// <param name="filter">h(ℓ), up to the same band limit.</param>
    /// <param name="nside">The grid of the filtered maps.</param>
    /// <param name="core">The <see cref="Core"/>; by default it is measured.</param>
    public SourceProfile(double[] beam, double[] filter, int nside, double? core = null)
    {
        (Beam, Filter, Grid) = (beam, filter, new(nside));
        Core = core ?? FirstZero();
        _perStep = Points / Math.Pow(SourceTuning.StampRadius * Core, 2);
        ParallelLoop.For(_template.Length, i => (_template[i], _widening[i]) = Sum(i / _perStep));
    }

    public double[] Beam { get; }

    public double[] Filter { get; }

    public HealpixGrid Grid { get; }

    public int Lmax => Filter.Length - 1;

    /// <summary>The chord at which the template first crosses zero: about 0.85 of a FWHM.</summary>
    public double Core { get; }

    /// <summary>The width of the Gaussian that falls to a half at the same multipole.</summary>
    public Angle Fwhm
    {
        get
        {
            int l = Array.FindIndex(Beam, value => value < 0.5) is int half and > 0 ? half : Lmax;
            double variance = -2 * Math.Log(Math.Clamp(Beam[l], 1e-9, 1)) / (l * (l + 1.0));
            return Angle.FromRadians(Math.Sqrt(8 * Math.Log(2) * variance));
        }
    }

    /// <summary>The filtered brightness at the centre of a source of unit flux.</summary>
    public double Peak => _template[0];

    /// <summary>ℓ(ℓ + 1) times the widest channel's beam: the matched filter where the background falls as ℓ⁻².</summary>
    /// <param name="beam">B(ℓ) of a source at the output beam.</param>
    /// <param name="widest">The same in the widest channel, whose noise ends the useful multipoles.</param>
    /// <param name="nside">The grid of the filtered maps.</param>
    public static SourceProfile Matched(double[] beam, double[] widest, int nside) => new(
        beam,
        [
            .. beam.Select((gain, l) =>
                l * (l + 1.0) * widest[l] * Math.Min(1, widest[l] / Math.Max(gain, 1e-30)) * Taper(l / (double)beam.Length)),
        ],
        nside);

    /// <summary>exp(−ℓ(ℓ + 1)σ²/2), for a variance in square radians that may be below zero.</summary>
    public static double Gaussian(int l, double variance) => Math.Exp(-l * (l + 1.0) * variance / 2);

    /// <summary>The same filter, for sources that are wider by a variance.</summary>
    public SourceProfile Widened(double variance) =>
        new([.. Beam.Select((gain, l) => gain * Gaussian(l, variance))], Filter, Grid.Nside, Core);

    /// <summary>ψ of a source of unit flux at a squared chord from it, and its derivatives by that and by the width.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (double Value, double Slope, double Widening) At(double squaredChord)
    {
        double place = squaredChord * _perStep;
        if (place >= Points)
        {
            return default;
        }

        (int i, double rest) = ((int)place, place - (int)place);
        double rise = _template[i + 1] - _template[i], bend = (_template[i + 2] - _template[i + 1] - rise) / 2;
        return (_template[i] + rest * (rise + (rest - 1) * bend), (rise + (2 * rest - 1) * bend) * _perStep, _widening[i]);
    }

    // A filter that ended abruptly at the band limit would ring.
    private static double Taper(double fraction) => Math.Pow(Math.Cos(Math.PI / 2 * Math.Max(0, (fraction - 0.6) / 0.4)), 2);

    private double FirstZero()
    {
        double chord = 1.0 / Lmax;
        while (chord < 2 && Sum(chord * chord).Value > 0)
        {
            chord *= 1.03;
        }

        return chord;
    }

    // Σ (2ℓ + 1)/4π · h·B · P_ℓ, by Bonnet's recurrence.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Value, double Widening) Sum(double squaredChord)
    {
        (double cosine, double before, double legendre, double value, double widening) =
            (Math.Max(-1, 1 - squaredChord / 2), 0, 1, 0, 0);
        for (int l = 0; l <= Lmax; l++)
        {
            double term = (2 * l + 1) / (4 * Math.PI) * Filter[l] * Beam[l] * legendre;
            (value, widening) = (value + term, widening - l * (l + 1.0) / 2 * term);
            (before, legendre) = (legendre, ((2 * l + 1) * cosine * legendre - l * before) / (l + 1));
        }

        return (value, widening);
    }
}
