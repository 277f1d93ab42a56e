using System.Buffers.Binary;
using System.Text;
using MathNet.Numerics.LinearAlgebra;

namespace Hgmca.Healpix;

/// <summary>A map in a SACC file.</summary>
/// <param name="Name">Printable ASCII.</param>
/// <param name="IsPolarized">Whether it has Q and U.</param>
/// <param name="Unit">That of its pixels, if any.</param>
/// <param name="Beam">B(ℓ) from ℓ = 0.</param>
internal sealed record SaccTracer(string Name, bool IsPolarized, string? Unit, double[] Beam)
{
    /// <summary>The samples of its bandpass; null for a map with no frequency, such as a cleaned one.</summary>
    public (double[] Gigahertz, double[] Transmission)? Bandpass { get; init; }

    public string Quantity => IsPolarized ? "cmb_polarization" : UnitSpelling.IsComptonY(Unit) ? "cmb_tSZ" : "cmb_temperature";
}

/// <summary>A spectrum in a SACC file.</summary>
/// <param name="Name">Such as "TE".</param>
/// <param name="First">The number of the tracer of its first field.</param>
/// <param name="Second">That of the other.</param>
/// <param name="Values">D_ℓ. Bins that are NaN are left out.</param>
/// <param name="Window">Bins × multipoles, from C_ℓ to D_ℓ.</param>
internal sealed record SaccSpectrum(string Name, int First, int Second, BinnedSpectrum Values, Matrix<double> Window);

/// <summary>Writes version 2 of the FITS form of SACC, which has C_ℓ at the centres of the bins.</summary>
internal static class SaccFile
{
    private const int Version = 2, WordLength = sizeof(int);

    /// <param name="path">The file, which appears whole or not at all.</param>
    /// <param name="overwrite">Whether it may be replaced.</param>
    /// <param name="tracers">The maps.</param>
    /// <param name="spectra">The spectra.</param>
    /// <param name="covariance">That of D_ℓ, through all bins of each spectrum in turn; or null.</param>
    /// <param name="comments">Lines for its metadata.</param>
    public static void Write(
        string path, bool overwrite, SaccTracer[] tracers, SaccSpectrum[] spectra, Func<int, int, double>? covariance,
        IEnumerable<string> comments)
    {
        IReadOnlyList<MultipoleBin> bins = spectra[0].Values.Bins;
        Point[] points =
        [
            .. (from spectrum in spectra.Index()
                from bin in Enumerable.Range(0, bins.Count).Where(bin => !double.IsNaN(spectrum.Item.Values.Dl[bin])).Index()
                select (Spectrum: spectrum.Index, Bin: bin.Item, Column: bin.Index))
                .Select((point, order) => new Point(order, point.Spectrum, point.Bin, point.Column)),
        ];
        double[] toCl = [.. bins.Select(bin => 1 / PowerSpectrum.Flattening(bin.Center))];
        OutputTable[] tables =
        [
            .. tracers.SelectMany(TablesOf),
            .. points.GroupBy(point => point.Spectrum).Select(spectrum => WindowOf([.. spectrum])),
            .. points.GroupBy(point => spectra[point.Spectrum].Name).Select(alike => DataOf(alike.Key, [.. alike])),
            .. covariance is null ? [] : (OutputTable[])[CovarianceOf(covariance)],
            Table(
                "metadata", "metadata", "metadata", 1,
                [.. comments.Prepend("Masks, beams and filters are undone").Select((line, i) => Text($"note{i}", [line]))]),
        ];
        FitsOutput.Write(path, overwrite, [new("SACCFVER", Version, "version of the format")], tables, CancellationToken.None);

        OutputTable WindowOf(Point[] kept)
        {
            Matrix<double> window = spectra[kept[0].Spectrum].Window;
            return Table(
                "window", "Bandpower", kept[0].Spectrum + 1, window.ColumnCount,
                [
                    new("values", 'J', l => l),
                    new("weight", 'D', i => Weight(kept[i % kept.Length].Bin, i / kept.Length), Repeat: kept.Length),
                ],
                new FitsCard("TDIM2", $"({kept.Length})", ""));

            double Weight(int bin, int l) => toCl[bin] * window[bin, l];
        }

        OutputTable DataOf(string name, Point[] rows) => Table(
            "data", kind: null, $"cl_{name.Replace('T', '0').ToLowerInvariant()}", rows.Length,
            [
                Text("tracer_0", [.. rows.Select(row => tracers[spectra[row.Spectrum].First].Name)]),
                Text("tracer_1", [.. rows.Select(row => tracers[spectra[row.Spectrum].Second].Name)]),
                new("value", 'D', i => spectra[rows[i].Spectrum].Values.Cl[rows[i].Bin]),
                new("ell", 'D', i => bins[rows[i].Bin].Center),
                new("window", 'J', i => rows[i].Spectrum + 1),
                new("window_ind", 'J', i => rows[i].Column),
                new("sacc_ordering", 'J', i => rows[i].Order),
            ],
            new FitsCard("NTRACER", 2, ""));

        OutputTable CovarianceOf(Func<int, int, double> ofDl)
        {
            int size = points.Length;
            return Table(
                "covariance", "full", "cov", size,
                [new("row", 'D', i => Entry(points[i / size], points[i % size]), Repeat: size)],
                new("SIZE", size, ""), new("TDIM1", $"({size})", ""));

            double Entry(Point row, Point column) => toCl[row.Bin] * toCl[column.Bin]
                * ofDl(row.Spectrum * bins.Count + row.Bin, column.Spectrum * bins.Count + column.Bin);
        }
    }

    private static IEnumerable<OutputTable> TablesOf(SaccTracer tracer)
    {
        FitsCard[] cards =
        [
            new("SACCQTTY", tracer.Quantity, ""),
            new("SPIN", tracer.IsPolarized ? SpinExpansion.Spin : 0, ""),
            new("MAP_UNIT", tracer.Unit ?? "none", ""),
        ];
        OutputColumn[] beam = [new("ell", 'J', l => l), new("beam", 'D', l => tracer.Beam[l])];
        return tracer.Bandpass is var (gigahertz, transmission)
            ?
            [
                Table(
                    "tracer", "NuMap", tracer.Name, gigahertz.Length,
                    [new("nu", 'D', i => gigahertz[i]), new("bandpass", 'D', i => transmission[i])],
                    [.. cards, new("NU_UNIT", "GHz", ""), new("SACCPART", "bandpass", "")]),
                Table("tracer", "NuMap", tracer.Name, tracer.Beam.Length, beam, [.. cards, new("SACCPART", "beam", "")]),
            ]
            : [Table("tracer", "Map", tracer.Name, tracer.Beam.Length, beam, cards)];
    }

    // A text goes out as words of four characters, under a header that says what they are.
    private static OutputColumn Text(string name, string[] cells)
    {
        string[] ascii = Array.ConvertAll(cells, cell => new FitsCard("TEXT", cell, "").Value);
        int words = (ascii.Max(cell => cell.Length) + WordLength) / WordLength;
        byte[] bytes = Encoding.ASCII.GetBytes(string.Concat(ascii.Select(cell => cell.PadRight(words * WordLength, '\0'))));
        return new(name, 'A', i => BinaryPrimitives.ReadInt32BigEndian(bytes.AsSpan(i * WordLength)), Repeat: words);
    }

    private static OutputTable Table(
        string type, string? kind, object name, int rows, OutputColumn[] columns, params FitsCard[] cards)
    {
        string? part = Array.Find(cards, card => card.Keyword == "SACCPART")?.Value;
        var table = new OutputTable(
            string.Join(':', new[] { type, kind, $"{name}", part }.OfType<string>()), rows,
            [.. columns.Select(column => column.Type == 'A' ? column with { Type = 'J' } : column)],
            [
                new("SACCTYPE", type, ""), kind is null ? null : new("SACCCLSS", kind, ""),
                name is int number ? new("SACCNAME", number, "") : new("SACCNAME", $"{name}", ""), .. cards,
            ]);
        foreach ((int i, OutputColumn column) in columns.Index().Where(entry => entry.Item.Type == 'A'))
        {
            int place = Array.FindIndex(table.Header, card => card.Keyword == $"TFORM{i + 1}");
            table.Header[place] = new($"TFORM{i + 1}", $"{column.Repeat * WordLength}A", "");
        }

        return table;
    }

    // A bin of a spectrum, with its place in the file and in its window.
    private sealed record Point(int Order, int Spectrum, int Bin, int Column);
}
