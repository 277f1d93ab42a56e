using System.Numerics.Tensors;

namespace Hgmca.Healpix;

/// <summary>The CAR image of a FITS file. Its header is read and checked at once, and its planes on request.</summary>
internal sealed class CarFile
{
    // A larger buffer saves reads, but no longer stays in the cache.
    private const int PixelsAtOnce = 1 << 15;

    // Refuses a damaged header before anything is allocated for its planes.
    private const int MaxPlanes = 999;

    private readonly string _path;
    private readonly int _unit;
    private readonly HealpixKeywords _keywords;
    private readonly string[] _warnings;

    // "I", "Q" or "U" for each plane, or empty if nothing says what it is.
    private readonly string[] _names;
    private readonly bool _hasStokesAxis, _isCube;

    private CarFile(FitsInput input, FitsUnit image, FitsHeader primary)
    {
        (_path, _unit, Header) = (input.Path, image.Number, image.Header);
        _keywords = new(input, Header, primary);
        (Frame, _warnings) = CarKeywords.FrameOf(input, Header, _keywords.Frame);
        Geometry = CarKeywords.GeometryOf(input, Header);
        int[] axes = [.. Enumerable.Range(3, (int)Header.RequiredCount("NAXIS") - 2)];
        double count = axes.Aggregate(1.0, (product, axis) => product * LengthOf(axis));
        if (count is not (>= 1 and <= MaxPlanes))
        {
            throw input.Error($"it has {count} planes, outside the limits of 1 to {MaxPlanes}. Write each map to its own file.");
        }

        int stokes = Array.Find(axes, axis => Header.Text($"CTYPE{axis}")?.ToUpperInvariant() == "STOKES");
        int varying = Array.Find(axes, axis => LengthOf(axis) > 1);
        _isCube = axes.Count(axis => LengthOf(axis) > 1) > 1;
        _hasStokesAxis = stokes > 0 && !_isCube && (varying == 0 || varying == stokes);
        bool isUnlabelled = count is 2 or 3 && !_isCube && stokes == 0 && Header.Text($"CTYPE{varying}") is null;
        _names =
        [
            .. from plane in Enumerable.Range(0, (int)count)
               let code = _hasStokesAxis ? Card("CRVAL") + (plane + 1 - Card("CRPIX")) * Card("CDELT")
                   : isUnlabelled ? plane + 4 - count
                   : 0
               select code switch { 1 => "I", 2 => "Q", 3 => "U", _ => "" },
        ];

        long LengthOf(int axis) => Header.RequiredCount($"NAXIS{axis}");

        double Card(string stem) => Header.Number($"{stem}{stokes}") ?? 1;
    }

    public FitsHeader Header { get; }

    public CarGeometry Geometry { get; }

    public CoordinateFrame Frame { get; }

    public string? Unit => _keywords.UnitOf(null);

    public int PlaneCount => _names.Length;

    public bool HasStokes => _names.Contains("Q") && _names.Contains("U");

    /// <summary>The planes besides Q and U, numbered from 1.</summary>
    public IEnumerable<(int Number, string Name)> ScalarPlanes =>
        _names.Select((name, i) => (i + 1, name)).Where(plane => plane.name is not ("Q" or "U"));

    /// <summary>The planes' numbers and names, for a message.</summary>
    public string PlaneList => string.Join(", ", _names.Select((name, i) => $"{i + 1} {name}".TrimEnd()));

    /// <summary>The chosen image with sky coordinates, or the first; null if there is none, or a HEALPix table instead.</summary>
    /// <exception cref="InvalidInputException">The file is damaged, or the image is not a CAR map that can be used.</exception>
    public static CarFile? Find(string path, string? extension, CancellationToken cancellation)
    {
        using FitsInput input = FitsInput.Open(path, cancellation);
        FitsHeader primary = input.NextHeader()!;
        var images = new List<FitsUnit>();
        int number = 0;
        for (FitsHeader? header = primary; header is not null; header = input.NextHeader())
        {
            var unit = new FitsUnit(number++, header);
            if (unit.IsTable && (unit.Header.IsOfMap || unit.Header.IsOfHarmonics || primary.IsOfMap))
            {
                return null;
            }

            images.AddRange(unit.Header.IsOfSkyImage ? [unit] : []);
        }

        return images.Count == 0 ? null : new(
            input,
            images.Find(image => extension is null || FitsTable.IsChosen(extension, image.Name, image.Number))
                ?? throw input.Error($"it has no image extension '{extension}'. Choose from: {string.Join(", ", images)}."),
            primary);
    }

    /// <exception cref="InvalidInputException"><see cref="Find"/> finds none, or fails.</exception>
    public static CarFile Require(string path, string? extension, CancellationToken cancellation) =>
        Find(path, extension, cancellation) ?? throw new InvalidInputException(
            $"{path}: it has no image with sky coordinates (CTYPE1). If it is a HEALPix map, read it as one.");

    public string NameOf(int plane) => _names[plane];

    /// <summary>One plane, or those of I, Q and U, or of Q and U, counted from 0.</summary>
    /// <param name="choice">Names or numbers from 1, joined by '+'; null for the first plane, or to go by the names.</param>
    /// <param name="stokes">Whether Stokes planes are wanted.</param>
    /// <exception cref="InvalidInputException">They are not there.</exception>
    public int[] Choose(string? choice, bool stokes)
    {
        string[] wanted = choice?.Split('+') ?? (stokes ? _names.Contains("I") ? ["I", "Q", "U"] : ["Q", "U"] : ["1"]);
        int[] planes = Array.ConvertAll(wanted, name => Enumerable.Range(0, PlaneCount).FirstOrDefault(
            plane => name != "" && FitsTable.IsChosen(name is "T" or "t" ? "I" : name, _names[plane], plane + 1), -1));
        bool isValid = !planes.Contains(-1) && planes.Distinct().Count() == planes.Length
            && (stokes ? planes.Length is 2 or 3 : planes.Length == 1);
        return isValid && (choice is not null || !_isCube) ? planes : throw new InvalidInputException(
            $"{_path}: " + (choice is not null ? $"'{choice}' is not {(stokes ? "two or three" : "one")} of its planes"
                : _isCube ? "it has several axes besides those of the sky, so its planes cannot be told apart"
                : "Stokes Q and U are not known to be among its planes")
            + $" ({PlaneList}). Choose {(stokes ? "them, as in 1+2+3 or 2+3" : "one")} (`FitsReadOptions.Column`).");
    }

    /// <summary>The planes of <see cref="Choose"/>. Stokes planes get the convention of HEALPix.</summary>
    public CarMap Read(string? choice, bool stokes, CancellationToken cancellation)
    {
        int[] chosen = Choose(choice, stokes);

        // A STOKES axis has the IAU's sign unless a card says otherwise. pixell takes it so too.
        bool hasSign = stokes && MapKinds.Of(Header, "", Unit) == MapKind.Signal;
        bool isAssumed = hasSign && _hasStokesAxis && !_keywords.StatesConvention;
        bool flipsU = isAssumed || (hasSign && _keywords.FollowsIau);
        MemoryBudget.Require(
            (double)chosen.Length * Geometry.PixelCount * sizeof(double), $"{_path}: a map of {Geometry}", "Downgrade it");
        using FitsInput input = FitsInput.Open(_path, cancellation);
        for (int unit = 0; unit <= _unit; unit++)
        {
            input.NextHeader();
        }

        input.BeginSum();
        var decoder = FitsColumn.OfImage(Header, _path);
        double[][] planes = new double[chosen.Length][];
        for (int plane = 0; plane <= chosen.Max(); plane++)
        {
            if (Array.IndexOf(chosen, plane) is int place and >= 0)
            {
                planes[place] = ReadPlane(input, decoder);
            }
            else
            {
                input.Skip((long)Geometry.PixelCount * decoder.ElementLength);
            }
        }

        if (flipsU)
        {
            TensorPrimitives.Negate<double>(planes[^1], planes[^1]);
        }

        string[] assumption = !isAssumed ? [] :
            [$"{_path}: it has a STOKES axis but no POLCCONV, so U is taken to have the IAU's sign. Add POLCCONV, IAU or COSMO."];
        return new(Geometry, planes, Unit, Frame, _path, [.. input.Finish(), .. _warnings, .. assumption]);
    }

    private double[] ReadPlane(FitsInput input, FitsColumn decoder)
    {
        double[] values = LargeMemory.Uninitialized<double>(Geometry.PixelCount);
        byte[] bytes = new byte[PixelsAtOnce * decoder.ElementLength];
        for (int first = 0; first < values.Length; first += PixelsAtOnce)
        {
            Span<double> run = values.AsSpan(first, Math.Min(PixelsAtOnce, values.Length - first));
            input.Read(bytes.AsSpan(0, run.Length * decoder.ElementLength));
            decoder.Decode(bytes, decoder.ElementLength, run);
        }

        FitsMapReader.MarkMissing(input, values, _keywords.BadValue);
        return values;
    }
}
