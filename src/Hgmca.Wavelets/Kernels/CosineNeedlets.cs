using System.Text.Json.Serialization;
using Hgmca.Healpix;

namespace Hgmca.Wavelets;

/// <summary>
/// Needlets that rise as a sine from the peak before their own, and fall as a cosine to the peak after it (Basak and
/// Delabrouille 2012). The first is 1 below its peak, and the last is 1 above it.
/// </summary>
[JsonConverter(typeof(RecordJson<CosineNeedlets>)), JsonRecord(typeof(CosineNeedlets))]
public sealed class CosineNeedlets : IKernelFamily
{
    /// <summary>Creates the family.</summary>
    /// <param name="peaks">At least one multipole, in rising order. By default 0, 50, 100, 200 and so on.</param>
    public CosineNeedlets(IEnumerable<int>? peaks = null)
    {
        Peaks = (peaks ?? Enumerable.Range(0, 9).Select(octave => 50 << octave).Prepend(0)).ToValueList();
        if (Peaks.Count == 0 || Peaks.Prepend(-1).Zip(Peaks).Any(pair => pair.First >= pair.Second))
        {
            throw new ArgumentException("The peaks must be at least one multipole, in rising order.", nameof(peaks));
        }
    }

    /// <summary>The multipole at which each needlet is 1.</summary>
    public IReadOnlyList<int> Peaks { get; }

    /// <inheritdoc/>
    public IReadOnlyList<double[]> CreateWindows(int lmax)
    {
        Guard.InRange(lmax, 0, HarmonicCoefficients.MaxLmax);
        return [.. Enumerable.Range(0, Peaks.Count).TakeWhile(j => j == 0 || Peaks[j - 1] < lmax).Select(Window)];

        double[] Window(int j)
        {
            double[] window = new double[j + 1 < Peaks.Count ? Math.Min(Peaks[j + 1], lmax + 1) : lmax + 1];
            for (int l = j == 0 ? 0 : Peaks[j - 1] + 1; l < window.Length; l++)
            {
                int other = l < Peaks[j] ? j - 1 : j + 1;
                window[l] =
                    other < 0 || other == Peaks.Count ? 1 : double.CosPi(0.5 * (l - Peaks[j]) / (Peaks[other] - Peaks[j]));
            }

            return window;
        }
    }

    /// <summary>The family and its peaks.</summary>
    public override string ToString() => $"cosine needlets at ell {string.Join(' ', Peaks)}";

    /// <summary>Whether another family has the same peaks.</summary>
    public override bool Equals(object? obj) => obj is CosineNeedlets other && Peaks.Equals(other.Peaks);

    /// <inheritdoc/>
    public override int GetHashCode() => Peaks.GetHashCode();
}
