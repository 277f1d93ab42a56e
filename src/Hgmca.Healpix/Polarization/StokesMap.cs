namespace Hgmca.Healpix;

/// <summary>
/// An immutable map of linear polarisation, with or without its temperature. U has the sign of HEALPix and healpy
/// (POLCCONV = COSMO), which is opposite to the IAU's.
/// </summary>
[TypeFormatterSource]
public sealed class StokesMap
{
    /// <summary>Joins Q and U.</summary>
    /// <exception cref="ArgumentException">They differ in nside, frame or unit.</exception>
    public StokesMap(HealpixMap q, HealpixMap u)
        : this(null, q, u)
    {
    }

    /// <summary>Joins I, Q and U, in the ordering of Q.</summary>
    /// <param name="i">The temperature; null for none. It may have a unit of its own.</param>
    /// <param name="q">Stokes Q.</param>
    /// <param name="u">Stokes U, with the unit of Q.</param>
    /// <exception cref="ArgumentException">The maps differ in nside or frame, or Q and U differ in unit.</exception>
    public StokesMap(HealpixMap? i, HealpixMap q, HealpixMap u)
    {
        HealpixMap[] all = [Guard.NotNull(q), Guard.NotNull(u), i ?? q];
        if (q.Unit != u.Unit || all.Any(map => map.Nside != q.Nside || all.Any(other => other.Frame.ConflictsWith(map.Frame))))
        {
            throw new ArgumentException(
                "Stokes maps share their nside and frame, and Q and U their unit. These are "
                + $"{string.Join(" and ", all.Distinct().Select(map => $"[{map}, {map.Frame}]"))}.");
        }

        (I, Q, U) = (i?.Reorder(q.Ordering), q, u.Reorder(q.Ordering));
    }

    /// <summary>The temperature, or null if there is only polarisation.</summary>
    public HealpixMap? I { get; }

    /// <summary>Stokes Q.</summary>
    public HealpixMap Q { get; }

    /// <summary>Stokes U.</summary>
    public HealpixMap U { get; }

    /// <summary>The nside of all the maps.</summary>
    public int Nside => Q.Nside;

    /// <summary>A new array of the maps, in the order of a file's columns: I, Q and U, or Q and U.</summary>
    public HealpixMap[] Columns => I is null ? [Q, U] : [I, Q, U];

    /// <summary>Q and U alone.</summary>
    public StokesMap WithoutI => new(Q, U);

    /// <summary>Joins I, Q and U, or Q and U.</summary>
    public static StokesMap Of(IReadOnlyList<HealpixMap> columns) =>
        new(Guard.InRange(Guard.NotNull(columns).Count, 2, 3) > 2 ? columns[0] : null, columns[^2], columns[^1]);

    /// <summary>
    /// Reads the Stokes columns of a HEALPix FITS table, which may be gzipped. If its POLCCONV is IAU, U changes sign.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="options">
    /// The extension, and columns joined by '+', as in "Q+U" or "2+3+4". By default the columns that are named as I, Q and U.
    /// </param>
    /// <param name="cancellation">Stops the read.</param>
    /// <exception cref="InvalidInputException">The file is absent, damaged or too large, or has no Q and U.</exception>
    public static StokesMap ReadFits(string path, FitsReadOptions? options = null, CancellationToken cancellation = default) =>
        Of(FitsMapReader.Read(path, options ?? new(), stokes: true, cancellation));

    /// <summary>
    /// Writes a HEALPix FITS table with healpy's columns for I, Q and U, or for Q and U. The file appears whole or not at all.
    /// </summary>
    /// <inheritdoc cref="HealpixMap.WriteFits"/>
    public void WriteFits(string path, FitsWriteOptions? options = null, CancellationToken cancellation = default) =>
        FitsMapWriter.Write(Columns, path, options ?? new(), cancellation);

    /// <summary>Reads a stream as <see cref="ReadFits"/> reads a file, under a name for messages.</summary>
    /// <inheritdoc cref="Streams" path="/remarks"/>
    public static Task<StokesMap> ReadFitsAsync(
        Stream stream, string name, FitsReadOptions? options = null, CancellationToken cancellation = default) =>
        Streams.ReadAsync(stream, name, path => ReadFits(path, options, cancellation), cancellation);

    /// <summary>Writes the bytes of <see cref="WriteFits"/> to a stream, with no synchronous I/O on it.</summary>
    public Task WriteFitsAsync(Stream stream, FitsWriteOptions? options = null, CancellationToken cancellation = default) =>
        Streams.WriteAsync(stream, Streams.Unnamed, path => WriteFits(path, options, cancellation), cancellation);

    /// <summary>The result of one change to each of the maps, as in <c>map.Select(one => one.Scale(2))</c>.</summary>
    public StokesMap Select(Func<HealpixMap, HealpixMap> change) => Of([.. Columns.Select(Guard.NotNull(change))]);

    /// <summary>The sum of two maps; see <see cref="HealpixMap.Add"/>. It has I if both have.</summary>
    public StokesMap Add(StokesMap other) => Zip(other, (ours, theirs) => ours.Add(theirs));

    /// <summary>This map less another; see <see cref="Add"/>.</summary>
    public StokesMap Subtract(StokesMap other) => Zip(other, (ours, theirs) => ours.Subtract(theirs));

    /// <summary>The columns, the grid and the unit.</summary>
    public override string ToString() => $"{Letters} {Q}";

    /// <summary>The name of each of the <see cref="Columns"/>.</summary>
    internal string Letters => I is null ? "QU" : "IQU";

    /// <summary>The maps combined one by one. The result has I if both have.</summary>
    internal StokesMap Zip(StokesMap other, Func<HealpixMap, HealpixMap, HealpixMap> combine) => new(
        I is null || Guard.NotNull(other).I is null ? null : combine(I, other.I!),
        combine(Q, Guard.NotNull(other).Q),
        combine(U, other.U));
}
