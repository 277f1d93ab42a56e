using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>RING maps of one scale, read in NESTED order without a reordered copy.</summary>
/// <param name="scale">The scale.</param>
/// <param name="maps">The map of each channel.</param>
/// <param name="factors">The factor on each NESTED pixel, or null.</param>
/// <param name="cancellation">Stops the work on them.</param>
internal sealed class ScaleMaps(PatchedScale scale, Memory<double>[] maps, double[]? factors, CancellationToken cancellation)
{
    // Neighbouring runs share cache lines, so a thread takes several in a row.
    private const int PixelsPerTask = 4096;

    /// <param name="start">The run's first NESTED pixel.</param>
    /// <param name="rows">Its weighted values, channel after channel, and then any spare rows.</param>
    public delegate void RunAction(int start, Span<double> rows);

    public PatchedScale Scale => scale;

    public int ChannelCount => maps.Length;

    /// <summary>The same maps without the factors; null if there are none.</summary>
    public ScaleMaps? Unmasked => factors is null ? null : new(scale, maps, factors: null, cancellation);

    /// <summary>The RING index of every NESTED pixel.</summary>
    public int[] RingIndices => field ??= NestedOrder.RingIndices(scale.Nside);

    /// <summary>A channel's values on a ring, without the factors on the pixels.</summary>
    public ReadOnlySpan<double> On(Ring ring, int channel) => maps[channel].Span.Slice((int)ring.FirstPixel, (int)ring.Length);

    /// <summary>
    /// The share of each RING pixel of a coarser grid in which the factors are zero; null if there are no factors.
    /// </summary>
    public double[]? UnseenShares(int nside)
    {
        if (factors is null)
        {
            return null;
        }

        (int[] ringIndices, int group) = (NestedOrder.RingIndices(nside), scale.PixelCount / (12 * nside * nside));
        double[] shares = new double[ringIndices.Length];
        for (int pixel = 0; pixel < shares.Length; pixel++)
        {
            shares[ringIndices[pixel]] = (double)factors.AsSpan(pixel * group, group).Count(0.0) / group;
        }

        return shares;
    }

    /// <summary>Shares out the rings to the threads.</summary>
    public void ForEachRing(Action<Ring> body) =>
        ParallelLoop.For(4 * scale.Nside - 1, ring => body(Ring.At(scale.Nside, ring + 1)), cancellation);

    /// <summary>Shares out runs of NESTED pixels to the threads.</summary>
    /// <param name="length">The pixels in a run: a power of two that divides the sky.</param>
    /// <param name="body">The work on one run.</param>
    /// <param name="spareRows">How many rows of working memory it needs.</param>
    /// <param name="isWanted">Chooses among the runs, by their numbers; by default all are taken.</param>
    public void ForEachRun(int length, RunAction body, int spareRows = 0, Func<int, bool>? isWanted = null)
    {
        (int[] indices, int each) = (RingIndices, Math.Max(length, PixelsPerTask));
        ParallelLoop.For((scale.PixelCount + each - 1) / each, RunTask, cancellation);

        void RunTask(int task)
        {
            using var scratch = new Scratch();
            Span<double> rows = scratch.TakeSpan<double>((ChannelCount + spareRows) * length);
            for (int start = task * each; start < Math.Min(scale.PixelCount, (task + 1) * each); start += length)
            {
                if (isWanted?.Invoke(start / length) == false)
                {
                    continue;
                }

                for (int channel = 0; channel < ChannelCount; channel++)
                {
                    Gather(maps[channel].Span, indices.AsSpan(start, length), start, rows.Slice(channel * length, length));
                }

                body(start, rows);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Gather(ReadOnlySpan<double> map, ReadOnlySpan<int> pixels, int start, Span<double> row)
    {
        for (int i = 0; i < pixels.Length; i++)
        {
            row[i] = map[pixels[i]];
        }

        if (factors is not null)
        {
            TensorPrimitives.Multiply(row, factors.AsSpan(start, row.Length), row);
        }
    }
}
