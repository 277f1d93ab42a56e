using System.Runtime.CompilerServices;

namespace Hgmca.Healpix;

/// <summary>The correlation function ξ(θ) = Σ (2ℓ + 1)/4π · C_ℓ · d^ℓ_mn(θ) of a spectrum, by cubic interpolation.</summary>
internal sealed class CorrelationTable
{
    // The nodes are even in √sin(θ/2), so they crowd at the small angles, where nearly equal values are subtracted. With this
    // many for each multipole, those within ten pixels lie about 0.01 of the shortest wavelength apart.
    private const int NodesPerMultipole = 8, MinNodes = 4096;

    private readonly double[] _values;
    private readonly int _steps;

    /// <param name="spectrum">C_ℓ from ℓ = 0.</param>
    /// <param name="m">0, or 2.</param>
    /// <param name="n">±m.</param>
    public CorrelationTable(double[] spectrum, int m, int n)
    {
        _steps = Math.Max(MinNodes, NodesPerMultipole * spectrum.Length);
        (double Slope, double Shift, double Lag)[] recurrence = [.. spectrum.Select((_, l) => StepOf(l, m, n))];
        _values = ParallelLoop.Fill(new double[_steps + 1], [MethodImpl(MethodImplOptions.AggressiveOptimization)] (node) =>
        {
            double cosine = 1 - 2 * Math.Pow((double)node / _steps, 4);
            (double before, double wigner, double sum) = (0, m == 0 ? 1 : Math.Pow((1 + Math.Sign(n) * cosine) / 2, 2), 0);
            for (int l = m; l < spectrum.Length; l++)
            {
                sum += (2 * l + 1) * spectrum[l] * wigner;
                (double slope, double shift, double lag) = recurrence[l];
                (before, wigner) = (wigner, (slope * cosine - shift) * wigner - lag * before);
            }

            return sum / (4 * Math.PI);
        });
    }

    /// <summary>ξ between two unit vectors whose difference has this squared length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double At(double chordSquared)
    {
        double place = _steps * Math.Sqrt(Math.Sqrt(chordSquared / 4));
        int node = Math.Clamp((int)place, 1, _steps - 2);
        double t = place - node;
        double outer = (t + 1) * _values[node + 2] - (t - 2) * _values[node - 1];
        double inner = (t - 1) * _values[node] - t * _values[node + 1];
        return t * (t - 1) * outer / 6 + (t + 1) * (t - 2) * inner / 2;
    }

    // d^(ℓ+1) = (slope·cos θ − shift)·d^ℓ − lag·d^(ℓ−1).
    private static (double Slope, double Shift, double Lag) StepOf(double l, int m, int n)
    {
        double divisor = l * ((l + 1) * (l + 1) - m * m);
        return l == 0
            ? (1, 0, 0)
            : ((2 * l + 1) * l * (l + 1) / divisor, (2 * l + 1) * m * n / divisor, (l + 1) * (l * l - m * m) / divisor);
    }
}
