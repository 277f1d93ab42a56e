using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>
/// The data X and the sources S of a sparse fit, in single precision. They are cut into blocks of 64 samples, each with
/// the rows of X and then those of S, so that a sweep reads memory in one stream. Samples of zero change nothing in a
/// fit, and pad what does not fill a block.
/// </summary>
internal sealed unsafe class SampleBlocks : IDisposable
{
    public const int BlockLength = 64;

    private readonly Scratch _scratch = new();
    private readonly float* _values;

    /// <summary>Allocates blocks, which hold nothing defined until they are written.</summary>
    public SampleBlocks(int channels, int sources, int blockCount)
    {
        (Channels, Sources, BlockCount) = (channels, sources, blockCount);
        _values = _scratch.Take<float>((long)blockCount * RowCount * BlockLength);
    }

    public int Channels { get; }

    /// <summary>The rows of S; none unless it is <see cref="SourceStorage.Kept"/>.</summary>
    public int Sources { get; }

    public int RowCount => Channels + Sources;

    public int BlockCount { get; }

    public BlockRange All => new(0, BlockCount);

    public float* this[int block] => _values + (long)block * RowCount * BlockLength;

    public static int BlocksFor(int samples) => (samples + BlockLength - 1) / BlockLength;

    /// <summary>Blocks that hold a matrix of channels × samples, divided by an amplitude.</summary>
    public static SampleBlocks Pack(double[,] data, double amplitude, int sources)
    {
        int count = data.GetLength(1);
        var samples = new SampleBlocks(data.GetLength(0), sources, BlocksFor(count));
        ParallelLoop.For(samples.BlockCount, block =>
        {
            samples.Clear(new(block, 1));
            for (int channel = 0; channel < samples.Channels; channel++)
            {
                Span<float> row = samples.Row(block, channel)[..Math.Min(BlockLength, count - block * BlockLength)];
                for (int i = 0; i < row.Length; i++)
                {
                    row[i] = (float)(data[channel, block * BlockLength + i] / amplitude);
                }
            }
        });
        return samples;
    }

    /// <summary>The first samples of S, times an amplitude, as sources × samples.</summary>
    public double[,] UnpackSources(int count, double amplitude)
    {
        double[,] sources = new double[Sources, count];
        ParallelLoop.For(Sources, source =>
        {
            for (int i = 0; i < count; i++)
            {
                sources[source, i] = amplitude * Row(i / BlockLength, Channels + source)[i % BlockLength];
            }
        });
        return sources;
    }

    /// <summary>Chosen samples of X, as channels × samples.</summary>
    public Matrix<double> Gather(IReadOnlyList<(int Block, int Offset)> places) =>
        CreateMatrix.Dense<double>(Channels, places.Count, (channel, i) => Row(places[i].Block, channel)[places[i].Offset]);

    public Span<float> Row(int block, int row) => new(this[block] + row * BlockLength, BlockLength);

    /// <summary>Writes values times a factor to a channel, from a sample that is counted from the start of a block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(int channel, int block, int sample, ReadOnlySpan<double> values, double factor)
    {
        while (!values.IsEmpty)
        {
            Span<float> row = Row(block + sample / BlockLength, channel)[(sample % BlockLength)..];
            int count = Math.Min(row.Length, values.Length);
            for (int i = 0; i < count; i++)
            {
                row[i] = (float)(factor * values[i]);
            }

            sample += count;
            values = values[count..];
        }
    }

    public void Clear(BlockRange range) => new Span<float>(this[range.First], range.Count * RowCount * BlockLength).Clear();

    public void Dispose() => _scratch.Dispose();
}

/// <summary>The consecutive blocks that share one mixing matrix.</summary>
internal readonly record struct BlockRange(int First, int Count)
{
    public int End => First + Count;
}
