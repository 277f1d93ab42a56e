using System.Collections;
using System.Numerics;

namespace Hgmca.Healpix;

/// <summary>Coefficients in HEALPix's layout: a table for each field, with the columns ℓ² + ℓ + m + 1, real and imag.</summary>
internal static class FitsHarmonics
{
    // A file of a few chosen modes is plausible up to here. Beyond, one damaged index would take gigabytes.
    private const int SmallLmax = 1024;

    public static HarmonicCoefficients Read(string path, string? extension, CancellationToken cancellation)
    {
        const string Layout = "harmonic coefficients, with the columns index, real and imag";
        using FitsInput input = FitsInput.Open(path, cancellation);
        FitsHeader primary = input.NextHeader()!;
        FitsTable table = FitsTable.Find(
            input, extension, header => header.IsOfHarmonics, _ => $"it has no table of {Layout}. Check the path.");
        FitsColumn[] columns = [.. table.Columns.Take(3).Where(c => c.IsNumeric && c.Repeat == table.Columns[0].Repeat)];
        if (!table.Header.IsOfHarmonics || columns.Length < 3 || table.CountOf(columns[0]) == 0)
        {
            throw input.Error($"its table does not hold {Layout}. Choose another extension.");
        }

        double[][] parts = table.Read(columns, HarmonicCoefficients.CountFor(HarmonicCoefficients.MaxLmax));
        string[] warnings = input.Finish();
        int lmax = parts[0].Max(index => Decode(input, index).L);
        if (lmax >= Math.Max(parts[0].Length, SmallLmax))
        {
            throw input.Error($"it reaches l = {lmax}, but lists only {parts[0].Length} coefficients. Write the file again.");
        }

        MemoryBudget.Require(MemoryBudget.HarmonicBytes(lmax), $"{path}: lmax {lmax}", "Lower the band limit");

        // What a file does not list is zero, as where it has an mmax below its lmax.
        var values = new Complex[HarmonicCoefficients.CountFor(lmax)];
        var listed = new BitArray(values.Length);
        for (int row = 0; row < parts[0].Length; row++)
        {
            (int l, int m) = Decode(input, parts[0][row]);
            int place = HarmonicCoefficients.IndexOf(lmax, l, m);
            if (listed[place] || !double.IsFinite(parts[1][row]) || !double.IsFinite(parts[2][row]))
            {
                throw input.Error($"the coefficient of l = {l}, m = {m} is repeated, missing or infinite. Write the file again.");
            }

            (listed[place], values[place]) = (true, new(parts[1][row], m == 0 ? 0 : parts[2][row]));
        }

        var keywords = new HealpixKeywords(input, table.Header, primary);
        warnings = [.. warnings, .. keywords.FrameWarnings];
        return new(values, lmax, keywords.UnitOf(columns[1]), keywords.Frame) { Warnings = warnings };
    }

    public static void Write(
        IReadOnlyList<HarmonicCoefficients> fields, string path, FitsWriteOptions options, CancellationToken cancellation) =>
        FitsOutput.Write(path, options.Overwrite, [], [.. fields.Select((field, i) => TableOf(field, i, options))], cancellation);

    private static (int L, int M) Decode(FitsInput input, double index)
    {
        double l = Math.Floor(Math.Sqrt(index - 1)), m = index - 1 - l * l - l;
        return double.IsInteger(index) && m >= 0 && l <= HarmonicCoefficients.MaxLmax
            ? ((int)l, (int)m)
            : throw input.Error(
                $"the index {index} is not l*l + l + m + 1 for any 0 <= m <= l <= {HarmonicCoefficients.MaxLmax}, the limit. "
                + "Write only such coefficients.");
    }

    private static OutputTable TableOf(HarmonicCoefficients field, int index, FitsWriteOptions options)
    {
        (int lmax, Complex[] values) = (field.Lmax, field.Storage);
        int[] indices =
        [
            .. from m in Enumerable.Range(0, lmax + 1) from l in Enumerable.Range(m, lmax + 1 - m) select l * l + l + m + 1,
        ];
        return new(
            $"ALM{index + 1}",
            values.Length,
            [
                new("index", 'J', i => indices[i], "l*l+l+m+1"),
                new("real", options.RealType, i => values[i].Real, field.Unit),
                new("imag", options.RealType, i => values[i].Imaginary, field.Unit),
            ],
            [new("MAX-LPOL", lmax, ""), new("MAX-MPOL", lmax, ""), HealpixKeywords.CardOf(field.Frame)],
            options);
    }
}
