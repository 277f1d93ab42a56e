using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Complex = System.Numerics.Complex;

namespace Hgmca.Core;

/// <summary>The auto and cross spectra of some channels.</summary>
internal sealed class ChannelSpectra
{
    // A task sums all pairs over this many multipoles, so that each coefficient is read from memory once. With more, the sums
    // of 15 channels would crowd a second-level cache.
    private const int MultipolesPerTask = 64;

    private readonly MomentTable _byMultipole;

    /// <summary>From channels that all reach a band limit.</summary>
    public ChannelSpectra(IReadOnlyList<HarmonicCoefficients> channels, int lmax)
    {
        _byMultipole = new(lmax + 1, channels.Count);
        HarmonicCoefficients[] all = [.. channels];

        // The highest multipoles have the most orders, so they go first.
        ParallelLoop.ForRanges(lmax + 1, MultipolesPerTask, (start, end) => Measure(all, lmax + 1 - end, lmax + 1 - start));
    }

    private ChannelSpectra(MomentTable byMultipole) => _byMultipole = byMultipole;

    /// <summary>The spectra of the channels after a filter, which reaches at least as far as these.</summary>
    public ChannelSpectra Filtered(double[] filter) => new(MomentTable.Tabulate(
        _byMultipole.Count, _byMultipole.Size, (l, powers) => _byMultipole.AddTo(powers, l, filter[l] * filter[l])));

    /// <summary>The covariance of maps that were filtered by a window, from a multipole on.</summary>
    public Matrix<double> Covariance(ReadOnlySpan<double> window, int firstL)
    {
        double[] sum = new double[_byMultipole.Width];
        for (int l = firstL; l < window.Length; l++)
        {
            if (window[l] != 0)
            {
                _byMultipole.AddTo(sum, l, (2 * l + 1) * window[l] * window[l] / (4 * Math.PI));
            }
        }

        return CreateMatrix.Dense(_byMultipole.Size, _byMultipole.Size, sum);
    }

    /// <summary>C_ℓ of a weighted sum of the channels.</summary>
    public double[] Of(Vector<double> weights)
    {
        double[] factors = weights.ToArray();
        return [.. Enumerable.Range(0, _byMultipole.Count).Select(l => _byMultipole.MomentOf(l, factors))];
    }

    // The real and imaginary parts of one order, over a range of ℓ.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ReadOnlySpan<double> Parts(HarmonicCoefficients alm, int m, int firstL, int endL) =>
        MemoryMarshal.Cast<Complex, double>(alm.Values.Slice(HarmonicCoefficients.IndexOf(alm.Lmax, firstL, m), endL - firstL));

    // C_ℓ = (a_ℓ0·b_ℓ0* + 2·Σ_m>0 Re a_ℓm·b_ℓm*) / (2ℓ + 1).
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Measure(HarmonicCoefficients[] channels, int firstL, int endL)
    {
        (int count, int width) = (channels.Length, 2 * (endL - firstL));
        using var scratch = new Scratch();
        Span<double> sums = scratch.TakeSpan<double>(count * (count + 1) / 2 * width);
        sums.Clear();
        for (int m = endL - 1; m >= 0; m--)
        {
            if (m == 0)
            {
                SpanMath.AddScaled(sums, 1, sums, sums);
            }

            int fromL = Math.Max(m, firstL), length = 2 * (endL - fromL);
            for (int i = 0, pair = 0; i < count; i++)
            {
                ReadOnlySpan<double> parts = Parts(channels[i], m, fromL, endL);
                for (int j = 0; j <= i; j++, pair++)
                {
                    Span<double> products = sums.Slice((pair + 1) * width - length, length);
                    SpanMath.Multiply(parts, Parts(channels[j], m, fromL, endL), products, adds: true);
                }
            }
        }

        for (int l = firstL; l < endL; l++)
        {
            Span<double> powers = _byMultipole[l];
            for (int i = 0, place = 2 * (l - firstL); i < count; i++)
            {
                for (int j = 0; j <= i; j++, place += width)
                {
                    powers[i * count + j] = powers[j * count + i] = (sums[place] + sums[place + 1]) / (2 * l + 1);
                }
            }
        }
    }
}
