using System.Text.Json.Serialization;

namespace Hgmca.Healpix;

/// <summary>An immutable list of positions on the sky, with the columns of numbers that their file had.</summary>
[JsonConverter(typeof(RecordJson<SourceCatalog>)), JsonRecord(typeof(SourceCatalog))]
[TypeFormatterSource]
public sealed class SourceCatalog
{
    private readonly CatalogTable? _table;

    // Each source's row in the table.
    private readonly int[] _rows;

    /// <summary>A catalogue of positions alone.</summary>
    /// <param name="positions">The positions.</param>
    /// <param name="frame">Their frame.</param>
    public SourceCatalog(IEnumerable<SkyDirection> positions, CoordinateFrame frame)
        : this([.. Guard.NotNull(positions)], Guard.Defined(frame), null, null)
    {
    }

    private SourceCatalog(SkyDirection[] positions, CoordinateFrame frame, CatalogTable? table, int[]? rows) =>
        (Positions, Frame, _table, _rows) =
            (positions.AsReadOnly(), frame, table, rows ?? [.. Enumerable.Range(0, positions.Length)]);

    /// <summary>The position of each source.</summary>
    public IReadOnlyList<SkyDirection> Positions { get; }

    /// <summary>The frame of the positions.</summary>
    public CoordinateFrame Frame { get; }

    /// <summary>What was doubtful in the file from which it was read, in words for a user. Usually there is nothing.</summary>
    public IReadOnlyList<string> Warnings => _table?.Warnings.AsReadOnly() ?? (IReadOnlyList<string>)[];

    internal string Name => _table?.Path ?? "The catalogue";

    /// <summary>
    /// Reads a FITS table, such as Planck's PCCS; a VOTable; an IPAC table; or text, such as ECSV, with a header of names.
    /// </summary>
    /// <param name="path">
    /// A file with columns such as GLON and GLAT, l and b, RA and DEC, or ELON and ELAT, or with such UCDs. They are in
    /// degrees, or sexagesimal, unless their header states radians or hours.
    /// </param>
    /// <param name="options">The extension, the columns and their frame.</param>
    /// <param name="cancellation">Stops the read.</param>
    /// <exception cref="InvalidInputException">The file is absent or damaged, or its positions could be misread.</exception>
    public static SourceCatalog Read(string path, CatalogReadOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new();
        return InputFile.WithinMemory(path, () =>
        {
            CatalogTable table = CatalogTables.Read(path, options, cancellation);
            var columns = PositionColumns.Find(table, options);
            return new SourceCatalog(columns.Read(), columns.Frame, table, null);
        });
    }

    /// <summary>One value for each source in the file's own unit, with NaN for an empty cell.</summary>
    /// <param name="name">The column's name in any letter case, or its number from 1.</param>
    /// <exception cref="InvalidInputException">There is no such column, or it does not hold plain numbers.</exception>
    public double[] Column(string name)
    {
        int column = Table.IndexOf(Guard.NotNull(name));
        return Array.ConvertAll(_rows, row => Table.Number(row, column));
    }

    /// <summary>
    /// A <see cref="Column"/> of sizes, such as radii, in arcminutes. Its unit is the stated one, or else one that ends its
    /// name, as in radius_deg, or else arcminutes.
    /// </summary>
    /// <exception cref="InvalidInputException">There is no such column, or it does not hold angles.</exception>
    public double[] ColumnInArcminutes(string name)
    {
        CatalogColumn column = Table.Columns[Table.IndexOf(Guard.NotNull(name))];
        double arcminutes = AngleUnits.OfSize(column) ?? throw new InvalidInputException(
            $"{Name}: its column {name} is in '{column.Unit}'. Choose one in arcsec, arcmin, deg or rad.");
        return Array.ConvertAll(Column(name), value => value * arcminutes);
    }

    /// <summary>The unit that the file states for a <see cref="Column"/>, or null.</summary>
    /// <exception cref="InvalidInputException">There is no such column.</exception>
    public string? UnitOf(string name) => Table.Columns[Table.IndexOf(Guard.NotNull(name))].Unit;

    /// <summary>The sources whose value in a <see cref="Column"/> passes a test.</summary>
    /// <exception cref="InvalidInputException">There is no such column, or it does not hold plain numbers.</exception>
    public SourceCatalog Where(string name, Func<double, bool> keep)
    {
        ArgumentNullException.ThrowIfNull(keep);
        int[] kept = [.. Column(name).Index().Where(source => keep(source.Item)).Select(source => source.Index)];
        return new(Array.ConvertAll(kept, i => Positions[i]), Frame, _table, Array.ConvertAll(kept, i => _rows[i]));
    }

    /// <summary>The catalogue with its positions in another frame. Its columns stay as they were read.</summary>
    /// <exception cref="InvalidInputException">Its own frame is unknown.</exception>
    public SourceCatalog ToFrame(CoordinateFrame frame) => CelestialFrames.Change(Frame, frame, Name) is { } change
        ? new([.. Positions.Select(change.Apply)], frame, _table, _rows)
        : this;

    /// <summary>The number of sources and the frame.</summary>
    public override string ToString() => $"{Positions.Count} sources, {Frame}";

    /// <summary>Whether it has a column of a name, in any letter case.</summary>
    public bool HasColumn(string name) =>
        _table?.Columns.Any(column => column.Name.Equals(name, StringComparison.OrdinalIgnoreCase)) == true;

    private CatalogTable Table =>
        _table ?? throw new InvalidInputException($"{Name} has positions alone. Read one with columns from a file.");
}
