using System.Runtime.InteropServices;

namespace Hgmca.Core;

/// <summary>
/// The data X and the sources S of a sparse fit, in single precision. They are cut into blocks of 64 samples, each with
/// the rows of X and then those of S, so that a sweep reads memory in one stream. Samples of zero change nothing in a
/// fit, and pad what does not fill a block.
/// </summary>
internal sealed unsafe class SampleBlocks : IDisposable
{
    public const int BlockLength = 64;

    private float* _values;

    /// <summary>Allocates blocks, which hold nothing defined until they are cleared.</summary>
    public SampleBlocks(int channels, int sources, int blockCount)
    {
        (Channels, Sources, BlockCount) = (channels, sources, blockCount);
        long bytes = (long)blockCount * RowCount * BlockLength * sizeof(float);
        _values = (float*)NativeMemory.AlignedAlloc((nuint)bytes, alignment: 64);
        LargeMemory.PreferHugePages(_values, bytes);
    }

    public int Channels { get; }

    public int Sources { get; }

    public int RowCount => Channels + Sources;

    public int BlockCount { get; }

    public float* this[int block] => _values + (long)block * RowCount * BlockLength;

    public static int BlocksFor(int samples) => (samples + BlockLength - 1) / BlockLength;

    public Span<float> Row(int block, int row) => new(this[block] + row * BlockLength, BlockLength);

    public void Clear(int block) => new Span<float>(this[block], RowCount * BlockLength).Clear();

    public void Dispose()
    {
        NativeMemory.AlignedFree(_values);
        _values = null;
    }
}

/// <summary>The consecutive blocks that share one mixing matrix.</summary>
internal readonly record struct BlockRange(int First, int Count)
{
    public int End => First + Count;
}
