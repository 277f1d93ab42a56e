using System.Collections;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Hgmca.Healpix;

/// <summary>Reads a map, or the Stokes maps, from a FITS table with implicit or explicit pixel indices.</summary>
internal sealed class FitsMapReader
{
    // No map begins with this many different whole numbers that could all be pixels.
    private const int TellingIndices = 256;

    private readonly FitsInput _input;
    private readonly FitsTable _table;
    private readonly HealpixKeywords _keywords;
    private readonly FitsColumn? _indexColumn;
    private readonly FitsColumn[] _columns;
    private readonly MapDescription[] _descriptions;

    private FitsMapReader(FitsInput input, FitsReadOptions options, bool stokes)
    {
        FitsHeader primary = input.NextHeader()!;
        (_input, _table) = (input, FindTable(input, primary, options.Extension));
        _keywords = new(input, _table.Header, primary);
        _indexColumn = ListsPixels(options.Extension) ? _table.Columns[0] : null;
        _columns = FindColumns(options.Column, stokes);
        HealpixGrid grid = _keywords.GridOf(_table.CountOf(_columns[0]), _indexColumn is not null);
        string?[] units = stokes ? _keywords.StokesUnitsOf(_columns, _table.Columns) : [_keywords.UnitOf(_columns[0])];
        CoordinateFrame frame = _keywords.Frame;
        _descriptions =
            [.. _columns.Zip(units, (selected, unit) => new MapDescription(grid, unit, frame, _table.Header, selected.Name))];
        FlipsU = stokes && _keywords.FollowsIau && _descriptions[^1].Kind == MapKind.Signal;
    }

    private bool FlipsU { get; }

    private FitsColumn[] Candidates => [.. _table.Columns.Where(c => c != _indexColumn && c.IsNumeric && c.Repeat > 0)];

    /// <summary>Reads the headers alone.</summary>
    public static MapDescription[] Describe(string path, FitsReadOptions options, bool stokes, CancellationToken cancellation) =>
        Open(path, options, stokes, reader => reader._descriptions, cancellation);

    /// <summary>Whether a file's first map has columns that are named as Q and U.</summary>
    public static bool HasStokes(string path, CancellationToken cancellation) =>
        Open(path, new(), stokes: false, reader => StokesColumns.AreNamed(reader._table.Columns), cancellation);

    /// <summary>The columns of a file's map that could be read in its place: all but indices, Q, U and statistics.</summary>
    public static FitsColumn[] ScalarColumns(string path, CancellationToken cancellation) =>
        Array.FindAll(
            Open(path, new(), stokes: false, reader => reader.Candidates, cancellation),
            column => !StokesColumns.Accompanies(column.Name));

    /// <summary>One map; or I, Q and U, or Q and U, in the convention of HEALPix.</summary>
    public static HealpixMap[] Read(string path, FitsReadOptions options, bool stokes, CancellationToken cancellation) =>
        Open(path, options, stokes, reader => reader.Read(), cancellation);

    /// <summary>Some columns' numbers and names, for a message.</summary>
    public static string List(FitsColumn[] columns) => string.Join(", ", columns.Select(c => $"{c.Number} {c.Name}"));

    private static T Open<T>(
        string path, FitsReadOptions options, bool stokes, Func<FitsMapReader, T> use, CancellationToken cancellation)
    {
        using FitsInput input = FitsInput.Open(path, cancellation);
        return use(new(input, options, stokes));
    }

    private HealpixMap[] Read()
    {
        HealpixGrid grid = _descriptions[0].Grid;
        FitsColumn[] wanted = [.. _columns.Append(_indexColumn).OfType<FitsColumn>().OrderBy(column => column.Number)];
        MemoryBudget.Require(
            _columns.Length * MemoryBudget.MapBytes(grid.Nside)
                + (_indexColumn is null ? 0 : sizeof(double) * wanted.Sum(_table.CountOf)),
            $"{_input.Path}: a map of nside {grid.Nside}",
            "Downgrade it");
        double[][] read = _table.Read(wanted, (int)grid.PixelCount);
        string[] warnings = [.. _input.Finish(), .. _keywords.FrameWarnings];
        return [.. _columns.Zip(_descriptions, MapOf)];

        HealpixMap MapOf(FitsColumn column, MapDescription description)
        {
            double[] values = read[Array.IndexOf(wanted, column)];
            MarkMissing(_input, values, _keywords.BadValue);
            if (FlipsU && column == _columns[^1])
            {
                TensorPrimitives.Negate<double>(values, values);
            }

            values = _indexColumn is null ? values : Place(_input, grid, read[0], values);
            return new(grid, values, description.Unit, description.Frame)
            {
                Origin = _input.Path,
                Warnings = warnings,
                Kind = description.Kind.Allows(values) ? description.Kind : MapKind.Signal,
            };
        }
    }

    private static FitsTable FindTable(FitsInput input, FitsHeader primary, string? choice) => FitsTable.Find(
        input,
        choice,
        header => StoredFile.KindOf(primary) is null && !header.IsOfHarmonics
            && (header.IsOfMap || primary.IsOfMap),
        seen => StoredFile.KindOf(primary) is { } kind ? $"this is an hgmca {kind}, not a map. Check the order of the arguments."
            : seen.Any(unit => unit.Header.IsOfHarmonics)
                ? "it holds harmonic coefficients, not a map. Make one of them (`HarmonicCoefficients.Synthesize`)."
            : seen.Any(unit => unit.IsTable)
                ? "none of its tables has ORDERING or PIXTYPE. If one is a HEALPix map, add those keywords."
            : seen.Count > 0 || primary.Count("NAXIS") > 0
                ? "it holds an image, not a HEALPix table. If it is a CAR map, convert it (`CarMap.ReadFits`); otherwise "
                    + "reproject it first."
            : "it ends after its primary header, so it is empty or truncated. Fetch the file again.");

    /// <summary>Whether the first column holds pixel indices. Writers mark whole skies as EXPLICIT that have none.</summary>
    private bool ListsPixels(string? extension)
    {
        FitsColumn first = _table.Columns[0];
        bool isNamed = first.Name.Equals("PIXEL", StringComparison.OrdinalIgnoreCase);
        if (isNamed || !_keywords.ClaimsExplicit || !first.IsNumeric || !_keywords.CoversSky(_table.CountOf(first)))
        {
            return isNamed || _keywords.ClaimsExplicit;
        }

        if (_table.Columns.Length == 1)
        {
            return false;
        }

        using FitsInput again = FitsInput.Open(_input.Path, _input.Cancellation);
        double[] start = FindTable(again, again.NextHeader()!, extension).ReadStart(first, TellingIndices);
        return start.Distinct().Count() == start.Length
            && start.All(value => double.IsInteger(value) && value >= 0 && value <= _table.CountOf(first));
    }

    private FitsColumn[] FindColumns(string? choice, bool stokes)
    {
        FitsColumn[] candidates = Candidates;
        if (candidates.Length == 0)
        {
            throw _input.Error("its table has no column of numbers with a fixed length. Write the map as a plain column.");
        }

        FitsColumn[] columns = stokes ? StokesColumns.Find(_input, candidates, choice) :
        [
            candidates.FirstOrDefault(c => choice is null || FitsTable.IsChosen(choice, c.Name, c.Number))
                ?? throw _input.Error($"it has no map column '{choice}'. Choose from: {List(candidates)}."),
        ];
        return columns.Any(column => column.Repeat != columns[0].Repeat)
                ? throw _input.Error($"its columns {List(columns)} differ in length. Write the map again.")
            : _indexColumn is null || (_indexColumn.IsNumeric && _indexColumn.Repeat == columns[0].Repeat) ? columns
            : throw _input.Error("its first column does not give one pixel index for each value. Write the map again.");
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void MarkMissing(FitsInput input, double[] values, double badValue)
    {
        // The header gives the marker in decimal, and the column may have rounded it to single precision.
        double roundedBadValue = (float)badValue;
        if (Magnitudes.Largest(values) < 0.5 * double.MinNumber(Math.Abs(badValue), -FitsColumn.Unseen))
        {
            return;
        }

        for (int i = 0; i < values.Length; i++)
        {
            if (values[i] == badValue || values[i] == roundedBadValue || FitsColumn.IsUnseen(values[i]))
            {
                values[i] = double.NaN;
            }
            else if (double.IsInfinity(values[i]))
            {
                throw input.Error($"value {i} is infinite. Replace it, or mark the pixel as missing with NaN or UNSEEN.");
            }
        }
    }

    private static double[] Place(FitsInput input, HealpixGrid grid, double[] indices, double[] values)
    {
        double[] map = HealpixMap.Allocate(grid.Nside);
        Array.Fill(map, double.NaN);
        var listed = new BitArray(map.Length);
        for (int i = 0; i < values.Length; i++)
        {
            double pixel = indices[i];
            if (!double.IsInteger(pixel) || pixel < 0 || pixel >= map.Length || listed[(int)pixel])
            {
                throw input.Error(
                    $"pixel index {pixel} is repeated, or not among the {map.Length} of NSIDE {grid.Nside}. "
                    + "Correct the first column.");
            }

            listed[(int)pixel] = true;
            map[(int)pixel] = values[i];
        }

        return map;
    }
}

/// <summary>What a file's headers say of its map, with the header of its table and the name of its column.</summary>
internal sealed record MapDescription(HealpixGrid Grid, string? Unit, CoordinateFrame Frame, FitsHeader Header, string Column)
{
    /// <summary>What its header, column and unit show it to be.</summary>
    public MapKind Kind => MapKinds.Of(Header, Column, Unit);

    /// <summary>The band limit, if the file holds coefficients.</summary>
    public int? Lmax { get; init; }

    /// <summary>Its pixels, if the file holds a CAR map. The grid is then that to which it is brought.</summary>
    public CarGeometry? Car { get; init; }

    /// <summary>The last ℓ that coefficients or a CAR map keep whole on the grid; null for a HEALPix map.</summary>
    public int? BandLimit => Lmax ?? Car?.BandLimitAt(Grid.Nside);
}
