using System.Numerics;
using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace Hgmca.Cli;

/// <summary>Tells whether a file has changed since a job read it. Stored results depend on these formulas.</summary>
/// <remarks>
/// A time stamp changes with a copy, and reading every map again would cost as much as a job. So a large file counts by its
/// length and sixteen spread blocks while its time stamp stays, and by a checksum of all of it once that has changed.
/// </remarks>
internal sealed class InputDigest(string path)
{
    // In bytes. More would read more of every input at each start, and fewer would miss more edits that keep the time stamp.
    private const int WholeLength = 1 << 20;
    private const int Blocks = 16;
    private const int BlockLength = 4096;

    private readonly string _stamp = $"{File.GetLastWriteTimeUtc(RealPath.Of(path)).Ticks}";
    private readonly string _sample = Of(path);

    /// <summary>What a result stores.</summary>
    public string Text =>
        field ??= new FileInfo(RealPath.Of(path)).Length <= WholeLength ? _sample : $"{_sample} {_stamp} {Checksum}";

    private string Checksum => field ??= ChecksumOf(path);

    /// <summary>The length and a digest of the blocks, or of all of a small file.</summary>
    public static string Of(string path)
    {
        using FileStream file = File.OpenRead(path);
        byte[] bytes = new byte[file.Length <= WholeLength ? file.Length : Blocks * BlockLength];
        int step = file.Length <= WholeLength ? WholeLength : BlockLength;
        for (int block = 0; block * step < bytes.Length; block++)
        {
            file.Position = block * (file.Length - step) / (Blocks - 1);
            file.ReadExactly(bytes, block * step, Math.Min(step, bytes.Length - block * step));
        }

        return $"{file.Length}-{Convert.ToHexStringLower(SHA256.HashData(bytes), 0, 8)}";
    }

    /// <summary>Whether this is the file that a result tells of. Results of version 1 have only the blocks.</summary>
    public bool Matches(string stored) => stored.Split(' ') is [var sample, var stamp, var checksum]
        ? sample == _sample && (stamp == _stamp || checksum == Checksum)
        : stored == _sample;

    // CRC-32C, which runs at the speed of memory. The last word is padded with zeros.
    private static string ChecksumOf(string path)
    {
        using FileStream file = File.OpenRead(path);
        (ulong[] words, uint crc) = (new ulong[1 << 13], uint.MaxValue);
        Span<byte> bytes = MemoryMarshal.AsBytes(words.AsSpan());
        for (int read; (read = file.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false)) > 0;)
        {
            bytes[read..].Clear();
            foreach (ulong word in words.AsSpan(0, (read + sizeof(ulong) - 1) / sizeof(ulong)))
            {
                crc = BitOperations.Crc32C(crc, word);
            }
        }

        return $"{~crc:x8}";
    }
}
