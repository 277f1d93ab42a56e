using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>
/// How one scale's coefficients in a <see cref="NoiseFit"/> vary over its windows, which are the patches of some level:
/// β = b + D·u (equation 2), where D = (C + κN)⁻¹ times the differences of each channel's noise variance.
/// </summary>
internal sealed class NoiseWindows
{
    // This fraction of the trace, on the diagonal, keeps rounding from making a window's moments indefinite.
    private const double Loading = 1e-14;

    private readonly int _size;
    private readonly int _channels;
    private readonly int _level;

    // D in each window, column after column.
    private readonly double[] _responses;

    /// <param name="data">The band.</param>
    /// <param name="scale">The scale.</param>
    /// <param name="floor">Its <see cref="NoiseFloor.ByScale"/>; if null, D is zero.</param>
    /// <param name="depth">The deepest level that a window may have.</param>
    public NoiseWindows(PatchRegressions data, ScaleData scale, ScaleNoise? floor, int depth)
    {
        (_size, _channels) = (data.Size, data.Differences.RowCount);
        _level = floor is null ? 0 : Enumerable.Range(0, Math.Min(depth, scale.Scale.Level) + 1)
            .Last(level => level == 0 || scale.Scale.Modes >= AdaptiveTuning.ModesPerWindow * PatchTree.PatchCount(level));
        _responses = new double[Count * _size * _channels];
        if (floor is null)
        {
            return;
        }

        NodeTable local = floor.In(_level);
        (Matrix<double> Sources, Matrix<double> Noise)[] noise =
            ParallelLoop.Select(local.Count, window => data.InDifferences(local[window]));
        MomentTable patches = scale.Patches.Pool(_level);
        double[] coverage = new NodeTable(Count, 1).SetToSum(new(scale.Coverage.Length, 1, scale.Coverage)).Values;

        ParallelLoop.For(Count, window => FindResponse(
            window, patches, coverage, noise[window % noise.Length].Noise.AsColumnMajorArray(),
            noise[window % noise.Length].Sources.AsColumnMajorArray()));
    }

    public int Count => PatchTree.PatchCount(_level);

    /// <summary>β in each window, for the parameters (b, u).</summary>
    public double[][] Coefficients(double[] parameters)
    {
        double[][] betas = new double[Count][];
        for (int window = 0; window < betas.Length; window++)
        {
            betas[window] = parameters[.._size];
            for (int channel = 0; channel < _channels; channel++)
            {
                SpanMath.AddScaled(Response(window, channel), parameters[_size + channel], betas[window]);
            }
        }

        return betas;
    }

    /// <summary>The <see cref="Regression"/> of (b, u), from that of β in each of the scale's patches.</summary>
    public Matrix<double> ForParameters(MomentTable patches)
    {
        MomentTable windows = patches.Pool(_level);
        int width = _size + _channels + 1, each = Math.Min(Count, PatchTree.PatchesPerTask);
        var sums = new MomentTable(Count / each, width);
        ParallelLoop.For(sums.Count, task =>
        {
            // The columns are those of the identity for b, of D for u, and last the one that keeps y.
            double[] design = new double[(_size + 1) * width];
            design[^1] = 1;
            for (int i = 0; i < _size; i++)
            {
                design[i * (_size + 1) + i] = 1;
            }

            for (int window = task * each; window < (task + 1) * each; window++)
            {
                for (int channel = 0; channel < _channels; channel++)
                {
                    Response(window, channel).CopyTo(design.AsSpan((_size + channel) * (_size + 1)));
                }

                windows.AddCombinedTo(sums[task], window, design);
            }
        });
        return sums.Sum();
    }

    private Span<double> Response(int window, int channel) => _responses.AsSpan((window * _channels + channel) * _size, _size);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindResponse(int window, MomentTable patches, double[] coverage, double[] noise, double[] sources)
    {
        Span<double> moments = stackalloc double[patches.Size * patches.Size];
        Span<double> system = stackalloc double[PackedSystem.RowStart(_size)];
        double covered = 0, trace = 0;
        foreach ((int patch, double weight) in PatchTree.Surroundings(_level, window))
        {
            patches.AddTo(moments, patch, weight);
            covered += weight * coverage[patch];
        }

        for (int i = 0, entry = 0; i < _size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                system[entry++] = moments[i * patches.Size + j] + AdaptiveTuning.NoiseLoading * covered * noise[i * _size + j];
            }

            trace += system[entry - 1];
        }

        if (trace > 0)
        {
            PackedSystem.Factor(system, _size, Loading * trace);
            for (int channel = 0; channel < _channels; channel++)
            {
                SpanMath.AddScaled(sources.AsSpan(channel * _size, _size), covered, Response(window, channel));
                PackedSystem.Solve(system, Response(window, channel));
            }
        }
    }
}
