using System.Buffers.Binary;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.RegularExpressions;

namespace Hgmca.Healpix;

/// <summary>One column of a binary or ASCII table: where it lies in a row, and how its bytes become numbers.</summary>
internal sealed partial class FitsColumn
{
    /// <summary>HEALPix's marker of a missing value.</summary>
    public const double Unseen = -1.6375e30;

    private const char AsciiNumber = '#';

    private readonly FitsHeader _header;
    private readonly char _type;

    /// <summary>Describes a column from its table's header.</summary>
    /// <param name="header">The table's header.</param>
    /// <param name="number">The column's number, from 1.</param>
    /// <param name="binaryOffset">Where it starts in a binary row; null in an ASCII table.</param>
    public FitsColumn(FitsHeader header, int number, long? binaryOffset)
    {
        (_header, Number) = (header, number);
        Match form = FormPattern().Match(header.Text($"TFORM{number}")?.ToUpperInvariant() ?? "");
        if (!form.Success)
        {
            throw header.Malformed($"TFORM{number}", "a column format");
        }

        char letter = form.Groups["type"].Value[0];
        if (binaryOffset is long offset)
        {
            (_type, Offset, Repeat) = (letter, offset, Digits(form.Groups["repeat"]));
            ElementLength = letter switch { 'I' => 2, 'J' or 'E' => 4, 'K' or 'D' or 'C' or 'P' => 8, 'M' or 'Q' => 16, _ => 1 };
            Length = letter == 'X' ? (Repeat + 7) / 8 : Repeat * ElementLength;
        }
        else
        {
            (_type, Offset, Repeat) = (letter == 'A' ? letter : AsciiNumber, header.RequiredCount($"TBCOL{number}") - 1, 1);
            Length = ElementLength = (int)Math.Clamp(Digits(form.Groups["width"]), 1, short.MaxValue);
        }
    }

    public int Number { get; }

    public string Name => PrintableText.FromAscii(_header.Text($"TTYPE{Number}") ?? "");

    public string? Unit => _header.Text($"TUNIT{Number}") is { } unit ? PrintableText.FromAscii(unit) : null;

    /// <summary>The number of elements in a row.</summary>
    public long Repeat { get; }

    /// <summary>Bytes from the start of a row.</summary>
    public long Offset { get; }

    /// <summary>Bytes in a row.</summary>
    public long Length { get; }

    public int ElementLength { get; }

    public bool IsNumeric => _type is 'L' or 'B' or 'I' or 'J' or 'K' or 'E' or 'D' or AsciiNumber;

    public bool IsText => _type == 'A';

    /// <summary>Decodes the pixels of an image.</summary>
    public static FitsColumn OfImage(FitsHeader image, string path)
    {
        char type = image.Number("BITPIX") switch
        {
            8 => 'B',
            16 => 'I',
            32 => 'J',
            64 => 'K',
            -32 => 'E',
            -64 => 'D',
            _ => throw image.Malformed("BITPIX", "a bit count"),
        };
        var table = new FitsHeader(path);
        Array.ForEach(
            [$"TFORM1  = {type}", $"TSCAL1  = {image.Text("BSCALE")}", $"TZERO1  = {image.Text("BZERO")}",
                $"TNULL1  = {image.Text("BLANK")}"],
            table.Add);
        return new(table, 1, 0);
    }

    // The marker is often stored in single precision, so an exact comparison would miss it.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsUnseen(double value) => Math.Abs(value - Unseen) < 1e-5 * -Unseen;

    /// <summary>Converts elements that lie a stride apart, applying TSCAL and TZERO. Null elements become NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Decode(ReadOnlySpan<byte> bytes, int stride, Span<double> values)
    {
        double scale = _header.Number($"TSCAL{Number}") ?? 1, zero = _header.Number($"TZERO{Number}") ?? 0;
        if (_type is 'E' or 'D')
        {
            DecodeReals(bytes, stride, scale, zero, values);
            return;
        }

        string? nullText = _header.Text($"TNULL{Number}");
        double nullValue = _type is 'B' or 'I' or 'J' or 'K' ? _header.Number($"TNULL{Number}") ?? double.NaN : double.NaN;
        for (int i = 0; i < values.Length; i++)
        {
            double stored = DecodeOther(bytes.Slice(i * stride, ElementLength), nullText);
            values[i] = stored == nullValue ? double.NaN : Scaled(stored, scale, zero);
        }
    }

    [GeneratedRegex("^(?<repeat>[0-9]{0,12}) *(?<type>[LXBIJKAEDCMPQF])(?<width>[0-9]{0,5})")]
    private static partial Regex FormPattern();

    private static long Digits(Group group) => group.Length == 0 ? 1 : long.Parse(group.Value, CultureInfo.InvariantCulture);

    // Writers put the HEALPix marker into scaled columns as it is, so look for it before scaling.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Scaled(double stored, double scale, double zero) =>
        IsUnseen(stored) ? double.NaN : stored * scale + zero;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DecodeReals(ReadOnlySpan<byte> bytes, int stride, double scale, double zero, Span<double> values)
    {
        bool isSingle = _type == 'E';
        for (int i = 0; i < values.Length; i++)
        {
            double stored = isSingle
                ? BinaryPrimitives.ReadSingleBigEndian(bytes.Slice(i * stride, sizeof(float)))
                : BinaryPrimitives.ReadDoubleBigEndian(bytes.Slice(i * stride, sizeof(double)));
            values[i] = Scaled(stored, scale, zero);
        }
    }

    private double DecodeOther(ReadOnlySpan<byte> element, string? nullText) => _type switch
    {
        'B' => element[0],
        'I' => BinaryPrimitives.ReadInt16BigEndian(element),
        'J' => BinaryPrimitives.ReadInt32BigEndian(element),
        'K' => BinaryPrimitives.ReadInt64BigEndian(element),
        'L' => element[0] == 'T' ? 1 : element[0] == 'F' ? 0 : double.NaN,
        _ => ParseAscii(element, nullText),
    };

    private double ParseAscii(ReadOnlySpan<byte> element, string? nullText)
    {
        string text = Encoding.ASCII.GetString(element).Trim();
        return text.Length == 0 || text == nullText ? double.NaN
            : FitsHeader.TryParseNumber(text, out double value) ? value
            : throw _header.Malformed($"TFORM{Number}", $"a format that fits the entry '{text}'");
    }
}
