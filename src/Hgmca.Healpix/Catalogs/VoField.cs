using System.Buffers.Binary;
using System.Globalization;
using System.Text;

namespace Hgmca.Healpix;

/// <summary>A FIELD of a VOTable, and how its bytes in a BINARY or BINARY2 stream become the text that TABLEDATA has.</summary>
internal sealed record VoField(CatalogColumn Column, string DataType, string? ArraySize, string? Reference)
{
    /// <summary>The value that stands for none.</summary>
    public string? NullMarker { get; init; }

    /// <summary>Takes its value from the start of some bytes. Arrays and flags, which are no numbers, give a word.</summary>
    /// <exception cref="InvalidDataException">The bytes end first, or the field is not valid.</exception>
    public string Take(ref ReadOnlySpan<byte> bytes)
    {
        int bits = DataType switch
        {
            "bit" => 1,
            "boolean" or "unsignedByte" or "char" => 8,
            "short" or "unicodeChar" => 16,
            "int" or "float" => 32,
            "long" or "double" or "floatComplex" => 64,
            "doubleComplex" => 128,
            _ => throw Invalid($"the unknown datatype '{PrintableText.Shorten(DataType)}'"),
        };
        long count = Count(ref bytes);
        ReadOnlySpan<byte> value = Take(ref bytes, (count * bits + 7) / 8);
        return (DataType, count) switch
        {
            (_, 0) => "",
            ("char", _) => Trimmed(Encoding.UTF8.GetString(value)),
            ("unicodeChar", _) => Trimmed(Encoding.BigEndianUnicode.GetString(value)),
            ("unsignedByte", 1) => Text(value[0]),
            ("short", 1) => Text(BinaryPrimitives.ReadInt16BigEndian(value)),
            ("int", 1) => Text(BinaryPrimitives.ReadInt32BigEndian(value)),
            ("long", 1) => Text(BinaryPrimitives.ReadInt64BigEndian(value)),
            ("float", 1) => Text(BinaryPrimitives.ReadSingleBigEndian(value)),
            ("double", 1) => Text(BinaryPrimitives.ReadDoubleBigEndian(value)),
            _ => count == 1 ? DataType : "array",
        };

        static string Trimmed(string text) => text.Split('\0', 2)[0].Trim();

        static string Text(IFormattable number) => number.ToString(null, CultureInfo.InvariantCulture);
    }

    /// <exception cref="InvalidDataException">There are not so many.</exception>
    public static ReadOnlySpan<byte> Take(ref ReadOnlySpan<byte> bytes, long length)
    {
        if (length > bytes.Length)
        {
            throw new InvalidDataException("its binary stream ends within a row");
        }

        ReadOnlySpan<byte> taken = bytes[..(int)length];
        bytes = bytes[taken.Length..];
        return taken;
    }

    private long Count(ref ReadOnlySpan<byte> bytes)
    {
        if (ArraySize is [.., '*'])
        {
            // Writers disagree on whether that count is of the elements or of the rows of them.
            return ArraySize.Contains('x')
                ? throw Invalid("arrays of several dimensions and a varying size")
                : BinaryPrimitives.ReadUInt32BigEndian(Take(ref bytes, sizeof(uint)));
        }

        long count = 1;
        foreach (string axis in ArraySize?.Split('x', StringSplitOptions.RemoveEmptyEntries) ?? [])
        {
            count = int.TryParse(axis, CultureInfo.InvariantCulture, out int length) && length >= 0
                ? Math.Min(count * length, int.MaxValue)
                : throw Invalid($"the arraysize '{PrintableText.Shorten(ArraySize!)}'");
        }

        return count;
    }

    private InvalidDataException Invalid(string what) => new($"its column {PrintableText.Shorten(Column.Name)} has {what}");
}
