namespace Hgmca.Healpix;

/// <summary>Reads the sky in a FITS file as maps, whether the file holds pixels or harmonic coefficients.</summary>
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
        HoldsHarmonics(path, cancellation)
            ? [
                .. from field in ReadHarmonics(path, options, stokes, cancellation)
                   let grid = new HealpixGrid(NsideFor(field.Lmax))
                   select new MapDescription(grid, field.Unit, field.Frame, new(path), "") { Lmax = field.Lmax },
            ]
        : FitsMapReader.Describe(path, options, stokes, cancellation);

    /// <summary>The maps that <see cref="Describe"/> describes. Coefficients may be given another nside.</summary>
    public static HealpixMap[] Read(
        string path, FitsReadOptions options, bool stokes, CancellationToken cancellation, int? nside = null) =>
        HoldsHarmonics(path, cancellation) && ReadHarmonics(path, options, stokes, cancellation) is var fields
            ? Synthesize(path, fields, nside ?? NsideFor(fields[0].Lmax), cancellation)
        : FitsMapReader.Read(path, options, stokes, cancellation);

    /// <summary>One field of a file of coefficients, or its T, E and B, or its E and B.</summary>
    public static HarmonicCoefficients[] ReadHarmonics(
        string path, FitsReadOptions options, bool stokes, CancellationToken cancellation) =>
        !stokes ? [FitsHarmonics.Read(path, options.Extension, cancellation)]
        : options.Column?.Count(letter => letter == '+') == 1 ? PolarizedHarmonics.ReadFits(path, cancellation).Fields[^2..]
        : PolarizedHarmonics.ReadFits(path, cancellation).Fields;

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
