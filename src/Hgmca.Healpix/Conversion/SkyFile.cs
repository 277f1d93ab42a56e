namespace Hgmca.Healpix;

/// <summary>Reads the sky in a FITS file as maps, whether it holds HEALPix pixels, CAR pixels or coefficients.</summary>
internal static class SkyFile
{
    /// <summary>
    /// The coarsest power-of-two nside whose pixels carry a band limit. For healpy's defaults it is the map's own.
    /// </summary>
    public static int NsideFor(int lmax) => (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)(lmax + 3) / 3);

    /// <summary>Whether a file has coefficients, and no map before them.</summary>
    /// <exception cref="InvalidInputException">It is absent, damaged or not FITS.</exception>
    public static bool HoldsHarmonics(string path, CancellationToken cancellation)
    {
        using FitsInput input = FitsInput.Open(path, cancellation);
        while (input.NextHeader() is { } header && (header.IsOfHarmonics || !header.IsOfMap))
        {
            if (header.IsOfHarmonics)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Describes the one map of a file, or its I, Q and U, or its Q and U.</summary>
    public static MapDescription[] Describe(string path, FitsReadOptions options, bool stokes, CancellationToken cancellation) =>
        CarFile.Find(path, options.Extension, cancellation) is { } car
            ? [
                .. from plane in car.Choose(options.Column, stokes)
                   let grid = new HealpixGrid(CarConversion.NsideFor(car.Geometry))
                   select new MapDescription(grid, car.Unit, car.Frame, car.Header, car.NameOf(plane)) { Car = car.Geometry },
            ]
        : HoldsHarmonics(path, cancellation)
            ? [
                .. from field in ReadHarmonics(path, options, stokes, cancellation)
                   let grid = new HealpixGrid(NsideFor(field.Lmax))
                   select new MapDescription(grid, field.Unit, field.Frame, new(path), "") { Lmax = field.Lmax },
            ]
        : FitsMapReader.Describe(path, options, stokes, cancellation);

    /// <summary>The maps that <see cref="Describe"/> describes. Coefficients and CAR maps may be given another nside.</summary>
    public static HealpixMap[] Read(
        string path, FitsReadOptions options, bool stokes, CancellationToken cancellation, int? nside = null,
        CarReading? reading = null) =>
        CarFile.Find(path, options.Extension, cancellation) is { } car
            ? Reproject(car, path, options.Column, stokes, nside, reading ?? new(), cancellation)
        : HoldsHarmonics(path, cancellation) && ReadHarmonics(path, options, stokes, cancellation) is var fields
            ? Synthesize(path, fields, nside ?? NsideFor(fields[0].Lmax), cancellation)
        : FitsMapReader.Read(path, options, stokes, cancellation);

    /// <summary>
    /// A map of hits or of inverse variance. One in CAR is resampled with no transform, at any given nside and in its own frame,
    /// into the sum over each HEALPix pixel. That is zero outside its cut. Any other is read as it is stored.
    /// </summary>
    public static HealpixMap ReadWeights(
        string path, FitsReadOptions options, CancellationToken cancellation, int? nside = null) =>
        Read(path, options, stokes: false, cancellation, nside, new() { Method = ConversionMethod.Hits })[0];

    /// <summary>One field of a file of coefficients, or its T, E and B, or its E and B.</summary>
    public static HarmonicCoefficients[] ReadHarmonics(
        string path, FitsReadOptions options, bool stokes, CancellationToken cancellation) =>
        !stokes ? [FitsHarmonics.Read(path, options.Extension, cancellation)]
        : options.Column?.Count(letter => letter == '+') == 1 ? PolarizedHarmonics.ReadFits(path, cancellation).Fields[^2..]
        : PolarizedHarmonics.ReadFits(path, cancellation).Fields;

    // Whether a map suits the pixels is the concern of its analysis, so a loss of small scales gets no warning here.
    private static HealpixMap[] Reproject(
        CarFile file, string path, string? column, bool stokes, int? nside, CarReading reading, CancellationToken cancellation)
    {
        var options = new ConversionOptions
        {
            Nside = nside,
            Frame = reading.Frame.ConflictsWith(file.Frame) ? reading.Frame : null,
            PixelWindow = reading.PixelWindow,
            Method = reading.Method,
        };
        Func<CarMap, Converted<HealpixMap[]>> convert = CarConversion.PlanToHealpix(
            path, file.Choose(column, stokes).Length, file.Frame, file.Geometry, options, cancellation);
        CarMap map = file.Read(column, stokes, cancellation);
        map = reading.Method > ConversionMethod.Pixel ? map : map.MarkUnobserved(reading.BadValue);
        return Array.ConvertAll(convert(map).Map, result => result.AsReadFrom(path, [.. map.Warnings]));
    }

    // The maps keep the file's name and warnings.
    private static HealpixMap[] Synthesize(string path, HarmonicCoefficients[] fields, int nside, CancellationToken cancellation)
    {
        MemoryBudget.Require(fields.Length * MemoryBudget.MapBytes(nside), $"{path}: a map of nside {nside}", "Lower its lmax");
        HealpixMap[] maps = fields is [{ } only]
            ? [only.Synthesize(nside, cancellation)]
            : PolarizedHarmonics.Of(fields).Synthesize(nside, cancellation).Columns;
        string[] warnings = [.. fields.SelectMany(field => field.Warnings)];
        return Array.ConvertAll(maps, map => map.AsReadFrom(path, warnings));
    }
}

/// <summary>What must be known of a CAR file before its transform, where a HEALPix map could be told afterwards.</summary>
internal sealed record CarReading
{
    /// <summary>The frame of the results; unknown for the file's.</summary>
    public CoordinateFrame Frame { get; init; }

    /// <inheritdoc cref="ConversionOptions.PixelWindow"/>
    public bool PixelWindow { get; init; }

    /// <summary>The value that marks unobserved pixels, if it is known.</summary>
    public double? BadValue { get; init; }

    public ConversionMethod Method { get; init; }
}
