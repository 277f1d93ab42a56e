using System.Security.Cryptography;

namespace Hgmca.Cli;

/// <summary>
/// Tells whether a file has changed since a job read it. A time stamp would change with a copy, and reading every map again
/// would cost as much as a job, so a large file counts by its length and sixteen spread blocks. Stored results depend on this.
/// </summary>
internal static class InputDigest
{
    private const int WholeLength = 1 << 20;
    private const int Blocks = 16;
    private const int BlockLength = 4096;

    public static string Of(string path)
    {
        using FileStream file = File.OpenRead(path);
        byte[] bytes = new byte[file.Length <= WholeLength ? file.Length : Blocks * BlockLength];
        for (int block = 0; block * BlockLength < bytes.Length; block++)
        {
            file.Position = file.Length <= WholeLength ? block * BlockLength : block * (file.Length - BlockLength) / (Blocks - 1);
            file.ReadExactly(bytes, block * BlockLength, Math.Min(BlockLength, bytes.Length - block * BlockLength));
        }

        return $"{file.Length}-{Convert.ToHexStringLower(SHA256.HashData(bytes), 0, 8)}";
    }
}
