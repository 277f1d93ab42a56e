using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>RING maps of one scale, or a strip of them, read in NESTED order without a reordered copy.</summary>
/// <param name="scale">The scale.</param>
/// <param name="maps">The map of each channel, in memory that does not move, such as a <see cref="Scratch"/>'s.</param>
/// <param name="factors">The factor on each NESTED pixel, or null.</param>
/// <param name="cancellation">Stops the work on them.</param>
internal sealed class ScaleMaps(PatchedScale scale, Memory<double>[] maps, double[]? factors, CancellationToken cancellation)
{
    // Neighbouring runs share cache lines, so a thread takes several in a row.
    private const int PixelsPerTask = 16384;

    // The NESTED pixels of a square, in RING order.
    private static readonly int[] s_byRing =
    [
        .. Enumerable.Range(0, RingStrip.SquareSide * RingStrip.SquareSide)
            .OrderBy(pixel => FacePixel.FromNested(RingStrip.SquareSide, pixel).ToRing(RingStrip.SquareSide)),
    ];

    /// <param name="start">The run's first NESTED pixel.</param>
    /// <param name="rows">Its weighted values, channel after channel, and then any spare rows.</param>
    public delegate void RunAction(int start, Span<double> rows);

    public PatchedScale Scale => scale;

    public int ChannelCount => maps.Length;

    /// <summary>The rings that are at hand. The loops visit each ring, and each run, in one strip alone.</summary>
    public RingStrip Strip { get; init; } = RingStrip.Whole(scale.Nside);

    /// <summary>The place of the first map among a band's channels, if these are only some of them.</summary>
    public int FirstChannel { get; init; }

    /// <summary>The same maps without the factors; null if there are none.</summary>
    public ScaleMaps? Unmasked =>
        factors is null ? null : new(scale, maps, factors: null, cancellation) { Strip = Strip, FirstChannel = FirstChannel };

    /// <summary>The RING index of every NESTED pixel.</summary>
    public int[] RingIndices => field ??= NestedOrder.RingIndices(scale.Nside);

    /// <summary>Where a channel's values on a ring begin, without the factors on the pixels.</summary>
    public unsafe double* On(Ring ring, int channel) =>
        (double*)Unsafe.AsPointer(ref maps[channel].Span.Slice(Strip.PlaceOf((int)ring.FirstPixel), (int)ring.Length)[0]);

    /// <summary>
    /// The fraction of each RING pixel of a coarser grid in which the factors are zero; null if there are no factors.
    /// </summary>
    public double[]? UnseenFractions(int nside)
    {
        if (factors is null)
        {
            return null;
        }

        (int[] ringIndices, int group) = (NestedOrder.RingIndices(nside), scale.PixelCount / (12 * nside * nside));
        double[] fractions = new double[ringIndices.Length];
        for (int pixel = 0; pixel < fractions.Length; pixel++)
        {
            fractions[ringIndices[pixel]] = (double)factors.AsSpan(pixel * group, group).Count(0.0) / group;
        }

        return fractions;
    }

    /// <summary>Shares out the rings to the threads.</summary>
    public void ForEachRing(Action<Ring> body) =>
        ParallelLoop.For(Strip.RingCount, ring => body(Strip.RingAt(ring)), cancellation);

    /// <summary>Shares out runs of NESTED pixels to the threads.</summary>
    /// <param name="length">The pixels in a run: a power of two that divides the sky, and in a strip at most 1024.</param>
    /// <param name="body">The work on one run.</param>
    /// <param name="spareRows">How many rows of working memory it needs.</param>
    /// <param name="isWanted">Chooses among the runs, by their numbers; by default all are taken.</param>
    public void ForEachRun(int length, RunAction body, int spareRows = 0, Func<int, bool>? isWanted = null)
    {
        // Short runs are read a square at a time, whose pixels share cache lines.
        int side = Math.Min(RingStrip.SquareSide, scale.Nside);
        int square = isWanted is null ? Math.Max(length, side * side) : length;
        (int[] indices, int each, int stride) =
            (RingIndices, Math.Max(length, PixelsPerTask), (ChannelCount + spareRows) * length);
        ParallelLoop.For((scale.PixelCount + each - 1) / each, RunTask, cancellation);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void RunTask(int task)
        {
            using var scratch = new Scratch();
            Span<double> rows = scratch.TakeSpan<double>(square / length * stride);
            Span<(int, int)> moves = scratch.TakeSpan<(int, int)>(square);
            for (int start = task * each; start < Math.Min(scale.PixelCount, (task + 1) * each); start += square)
            {
                if (isWanted?.Invoke(start / length) == false || !Strip.Completes(indices[start + square - 1], indices[start]))
                {
                    continue;
                }

                Gather(indices.AsSpan(start, square), moves, rows, length, stride);
                for (int run = 0; run < square / length; run++)
                {
                    Span<double> ofRun = rows.Slice(run * stride, stride);
                    Weigh(ofRun, start + run * length, length);
                    body(start + run * length, ofRun);
                }
            }
        }
    }

    // Each piece of a ring is read in order, while the next channel's is fetched.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private unsafe void Gather(
        ReadOnlySpan<int> pixels, Span<(int From, int To)> moves, Span<double> rows, int length, int stride)
    {
        (RingStrip strip, int shift, int count) = (Strip, int.Log2(length), 0);
        for (int first = 0; first < pixels.Length; first += s_byRing.Length)
        {
            foreach (int offset in s_byRing)
            {
                if (first + offset is int i && i < pixels.Length)
                {
                    moves[count++] = (strip.PlaceOf(pixels[i]), (i >> shift) * stride + (i & (length - 1)));
                }
            }
        }

        for (int channel = 0; channel < maps.Length; channel++)
        {
            fixed (double* map = maps[channel].Span, next = maps[Math.Min(channel + 1, maps.Length - 1)].Span,
                row = rows[(channel * length)..])
            {
                foreach ((int from, int to) in moves)
                {
                    LargeMemory.Prefetch(next + from);
                    row[to] = map[from];
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Weigh(Span<double> rows, int start, int length)
    {
        for (int channel = 0; factors is not null && channel < maps.Length; channel++)
        {
            Span<double> row = rows.Slice(channel * length, length);
            TensorPrimitives.Multiply(row, factors.AsSpan(start, length), row);
        }
    }
}
