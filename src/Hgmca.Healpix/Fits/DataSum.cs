using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Hgmca.Healpix;

/// <summary>FITS's DATASUM of a stream of bytes: the ones'-complement sum of its big-endian 32-bit words.</summary>
internal sealed class DataSum
{
    private ulong _sum;
    private int _bytesIntoWord;

    public uint Value => Fold(_sum);

    /// <summary>The ones'-complement sum of some words, from their plain sum.</summary>
    public static uint Fold(ulong sum) => sum == 0 ? 0 : (uint)((sum - 1) % uint.MaxValue + 1);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<byte> bytes)
    {
        int head = Math.Min(bytes.Length, (sizeof(uint) - _bytesIntoWord) % sizeof(uint));
        AddBytes(bytes[..head]);
        ReadOnlySpan<uint> words = MemoryMarshal.Cast<byte, uint>(bytes[head..]);
        ulong sum = _sum;
        foreach (uint word in words)
        {
            sum += BitConverter.IsLittleEndian ? BinaryPrimitives.ReverseEndianness(word) : word;
        }

        _sum = Fold(sum);
        AddBytes(bytes[(head + sizeof(uint) * words.Length)..]);
    }

    private void AddBytes(ReadOnlySpan<byte> bytes)
    {
        foreach (byte value in bytes)
        {
            _sum += (ulong)value << (24 - 8 * _bytesIntoWord);
            _bytesIntoWord = (_bytesIntoWord + 1) % sizeof(uint);
        }
    }
}
