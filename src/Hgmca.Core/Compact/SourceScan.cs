using System.Runtime.CompilerServices;
using static Hgmca.Core.SourceTuning;

namespace Hgmca.Core;

/// <summary>The background and the matched filters of each patch of some filtered maps, and the peaks that stand out.</summary>
/// <param name="maps">The maps, with zero factors in any holes.</param>
/// <param name="pixels">The same maps, to be read in RING order.</param>
/// <param name="columns">The channel weights of each difference, and then of a CMB estimate.</param>
/// <param name="seds">The kinds of source.</param>
internal sealed class SourceScan(ScaleMaps maps, Memory<double>[] pixels, Matrix<double> columns, SourceSed[] seds)
{
    // A patch with fewer of its pixels than this has no known background.
    private const double MinFraction = 0.25;

    // A peak that was tried before is tried again once its height has changed by this factor.
    private const double Change = 1.25;

    private readonly Dictionary<(int Pixel, int Sed), double> _tried = [];
    private readonly MomentTable _moments = new(PatchTree.PatchCount(maps.Scale.Level), columns.ColumnCount);
    private readonly PatchBackground?[] _patches = new PatchBackground?[PatchTree.PatchCount(maps.Scale.Level)];

    /// <summary>Measures the patches that hold some places, or else all, and gives their new peaks from the highest.</summary>
    public Peak[] Measure(IEnumerable<SkyDirection>? places = null)
    {
        (int length, int size) = (maps.Scale.PixelsPerPatch, columns.ColumnCount - 1);
        (double[] weights, var grid) = (columns.ToColumnMajorArray(), new HealpixGrid(maps.Scale.Nside));
        HashSet<int>? wanted = places?.Select(place => PatchTree.PatchAt(maps.Scale.Level, place)).ToHashSet();
        var peaks = new List<Peak>?[_patches.Length];
        maps.ForEachRun(length, Scan, spareRows: 1, wanted is null ? null : wanted.Contains);
        return [.. peaks.SelectMany(inPatch => inPatch ?? []).Where(IsNew).OrderByDescending(peak => peak.Height)];

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void Scan(int start, Span<double> rows)
        {
            int patch = start / length;
            peaks[patch] = [];
            if (LocalCovariance.Measure(rows[..^length], weights, pixels.Length, _moments[patch]) < MinFraction)
            {
                return;
            }

            double[] covariance = new double[size * size];
            for (int a = 0; a < size; a++)
            {
                _moments[patch].Slice(a * (size + 1), size).CopyTo(covariance.AsSpan(a * size));
            }

            _patches[patch] = new(patch, covariance, Array.ConvertAll(seds, sed => sed.Detector(covariance)));
            Span<double> heights = rows[^length..];
            for (int sed = 0; sed < seds.Length; sed++)
            {
                double[] detector = _patches[patch]!.Detectors[sed];
                SpanMath.Mix(rows, detector, heights);
                for (int i = 0; i < length; i++)
                {
                    if (heights[i] > Threshold - PixelLoss
                        && IsSummit(grid, maps.RingIndices[start + i], pixels, detector, heights[i]))
                    {
                        peaks[patch]!.Add(new(maps.RingIndices[start + i], sed, heights[i]));
                    }
                }
            }
        }
    }

    /// <summary>The background at a place; null if too little of its patch is observed.</summary>
    public PatchBackground? At(SkyDirection direction) => _patches[PatchTree.PatchAt(maps.Scale.Level, direction)];

    /// <summary>The coefficients, on the differences and the CMB estimate, of least variance in the quieter half.</summary>
    public Vector<double> QuietEstimate()
    {
        int size = _moments.Size - 1;
        int[] ranked = [.. _patches.OfType<PatchBackground>().Select(background => background.Patch)
            .OrderBy(patch => _moments.Trace(patch, size))];
        Matrix<double> quiet = _moments.Sum(ranked[..((ranked.Length + 1) / 2)]);
        Vector<double> beta = new SymmetricEigen(quiet.SubMatrix(0, size, 0, size)).Solve(quiet.Column(size, 0, size));
        return CreateVector.Dense([.. -beta, 1]);
    }

    /// <summary>The variance that such coefficients give in a patch.</summary>
    public double VarianceOf(PatchBackground patch, double[] coefficients) => _moments.MomentOf(patch.Patch, coefficients);

    private bool IsNew(Peak peak)
    {
        bool isNew = _tried.GetValueOrDefault((peak.Pixel, peak.Sed)) / peak.Height is < 1 / Change or > Change;
        _tried[(peak.Pixel, peak.Sed)] = peak.Height;
        return isNew;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool IsSummit(HealpixGrid grid, int pixel, Memory<double>[] maps, double[] detector, double height)
    {
        foreach (long neighbor in grid.NeighborsOf(pixel))
        {
            double other = 0;
            for (int channel = 0; neighbor >= 0 && channel < maps.Length; channel++)
            {
                other += detector[channel] * maps[channel].Span[(int)neighbor];
            }

            if (other > height)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>A RING pixel, the SED whose filter peaks there, and its height in standard deviations.</summary>
    public sealed record Peak(int Pixel, int Sed, double Height);
}

/// <summary>What sources are measured against in one patch.</summary>
/// <param name="Patch">Its number.</param>
/// <param name="Covariance">That of the filtered differences.</param>
/// <param name="Detectors">The <see cref="SourceSed.Detector"/> of each SED.</param>
internal sealed record PatchBackground(int Patch, double[] Covariance, double[][] Detectors);
