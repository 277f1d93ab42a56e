using System.ComponentModel;

namespace Hgmca.Core;

/// <summary>One FITS file of HEALPix or CAR maps, or of coefficients. Its headers are read at once, its values later.</summary>
public sealed class ChannelFile
{
    private readonly MapDescription[] _columns;
    private readonly Channel _stated;

    /// <summary>Reads the headers.</summary>
    /// <param name="path">The file.</param>
    /// <param name="stated">Its column, and what is known of it besides its header.</param>
    /// <param name="stokes">Whether to take I, Q and U, or Q and U, and not one map.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The file is absent or damaged, or has no such maps.</exception>
    public ChannelFile(string path, Channel? stated = null, bool stokes = false, CancellationToken cancellation = default)
    {
        (Path, _stated) = (path, stated ?? new());
        _columns = SkyFile.Describe(path, _stated.Fits, stokes, cancellation);
    }

    /// <summary>The file.</summary>
    public string Path { get; }

    /// <summary>The maps' nside, or the coarsest that carries the coefficients or the CAR map.</summary>
    public int Nside => _columns[0].Grid.Nside;

    /// <summary>The band limit of coefficients; null for maps.</summary>
    public int? Lmax => _columns[0].Lmax;

    /// <summary>The HEALPix grid of <see cref="ReadMaps"/>, if that is given no nside.</summary>
    public HealpixGrid Grid => _columns[0].Grid;

    /// <summary>The pixels of a CAR map; null for any other file.</summary>
    public CarGeometry? Geometry => _columns[0].Car;

    /// <summary>Whether <see cref="ReadMaps"/> replaces a CAR map's pixel window by that of HEALPix.</summary>
    public bool PixelWindow { get; init; }

    /// <summary>The frame that it states.</summary>
    public CoordinateFrame Frame => _columns[0].Frame;

    /// <summary>The name of the first column that is taken, or empty.</summary>
    public string Column => _columns[0].Column;

    /// <summary>Whether that is named as Stokes Q or U.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public bool IsQOrU => StokesColumns.ParameterOf(Column) is 'Q' or 'U';

    /// <summary>
    /// The Stokes parameters of whose noise that column tells: "QU" for QU_COV, and "QQ" for QQ_COV or Q_RMS; or null.
    /// </summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public string? StokesPair => StokesColumns.PairOf(Column);

    /// <summary>What was stated, with any frequency, beam and transfer function that a header of ours adds.</summary>
    public Channel Channel => _stated with
    {
        Frequency = _stated.Frequency ?? Own.Frequency,
        Beam = _stated.Beam ?? Own.Beam,
        Transfer = _stated.Transfer ?? Own.Transfer,
    };

    /// <summary>Where what was stated disagrees with the file's name or header, in words for a user.</summary>
    public IReadOnlyList<string> Warnings => HeaderChecks.Of([Path], [_stated], _columns[..1], [Own]).Warnings();

    private Channel Own => field ??= SkyFiles.ChannelIn(_columns[0].Header);

    /// <summary>What the maps are: by the header, column and unit, or else by the file's name, or else by the values.</summary>
    /// <param name="values">Those of the first map.</param>
    /// <returns>The kind; what shows it, as in "its column"; and any doubt. Both are in words for a user.</returns>
    /// <exception cref="InvalidInputException">The columns are of several kinds.</exception>
    public (MapKind Kind, string Evidence, string? Warning) KindOf(ReadOnlySpan<double> values) =>
        KindEvidence.Of(Path, [.. _columns.Select(column => column with { Unit = _stated.Unit ?? column.Unit })], values);

    /// <summary>The last multipole that coefficients, or a CAR map read at an nside, keep whole; otherwise null.</summary>
    public int? BandLimitAt(int nside) => (_columns[0] with { Grid = new(nside) }).BandLimit;

    /// <summary>Whether the first table of a file of maps has columns that are named as Q and U.</summary>
    public bool HasStokes(CancellationToken cancellation = default) =>
        Geometry is null ? FitsMapReader.HasStokes(Path, cancellation) : CarImage(cancellation).HasStokes;

    /// <summary>That table's columns, numbered from 1, without pixel indices, Q, U and statistics such as hits.</summary>
    public IReadOnlyList<(int Number, string Name)> ScalarColumns(CancellationToken cancellation = default) =>
        Geometry is null
            ? [.. FitsMapReader.ScalarColumns(Path, cancellation).Select(column => (column.Number, column.Name))]
            : [.. CarImage(cancellation).ScalarPlanes];

    /// <summary>
    /// The maps as they are stored, with bad values as missing pixels. Coefficients may be given an nside. So may a CAR map,
    /// which passes through <see cref="CarMap.MarkUnobserved"/> and <see cref="CarConversion.ToHealpix"/>.
    /// </summary>
    /// <exception cref="InvalidInputException">The data are damaged, beyond those of any sky, or too large.</exception>
    public HealpixMap[] ReadMaps(int? nside = null, CancellationToken cancellation = default)
    {
        CarReading reading = new() { PixelWindow = PixelWindow, BadValue = _stated.BadValue };
        HealpixMap[] stored = SkyFile.Read(Path, _stated.Fits, _columns.Length > 1, cancellation, nside, reading);
        (HealpixMap[] maps, Note[] notes) = MissingValues.Mark(stored, Path, _stated.BadValue);
        return Array.ConvertAll(maps, map => map.AsReadFrom(Path, [.. notes.Warnings()]));
    }

    /// <summary>Of a CAR file: the chosen planes on their pixels, with zeros and bad values as they are stored.</summary>
    /// <exception cref="InvalidInputException">The file holds no CAR map, or is damaged or too large.</exception>
    public CarMap ReadCar(CancellationToken cancellation = default) =>
        CarImage(cancellation).Read(_stated.Fits.Column, _columns.Length > 1, cancellation);

    /// <summary>Of a file of coefficients: one field, or T, E and B, or E and B.</summary>
    /// <exception cref="InvalidInputException">The file holds maps, or is damaged.</exception>
    public HarmonicCoefficients[] ReadHarmonics(CancellationToken cancellation = default) =>
        SkyFile.ReadHarmonics(Path, _stated.Fits, _columns.Length > 1, cancellation);

    /// <summary>The factor that brings each map to a unit; see <see cref="UnitConversion.ToUnit"/>.</summary>
    /// <exception cref="InvalidInputException">A unit is absent or unknown, or the conversion needs a frequency.</exception>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public double[] FactorsTo(string unit) => FactorsTo(unit, MapKind.Signal).Factors;

    /// <summary>The same for maps of any kind, with the unit that results: a variance gets the square of the unit.</summary>
    /// <exception cref="InvalidInputException">That fails, or the kind has no unit.</exception>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public (double[] Factors, string Unit) FactorsTo(string unit, MapKind kind)
    {
        if (kind.UnitPower() == 0)
        {
            throw new InvalidInputException(
                $"{Path}: it is taken to be {kind.InWords()}, with no unit to convert. If it is something else, say so "
                + "(`ConversionOptions.Kind`).");
        }

        return (Array.ConvertAll(_columns, column => UnitConversion.ForKind(Factor(column), kind)), kind.UnitFor(unit)!);

        double Factor(MapDescription column) => UnitConversion.Factor(
            Path, OfSignal(_stated.Unit ?? column.Unit), OfSignal(unit)!, Channel.Frequency, _stated.Bandpass);

        string? OfSignal(string? spelling) => kind.UnitPower() == 1 ? spelling : MapKinds.SplitUnit(spelling).Unit;
    }

    /// <summary>
    /// The factor that brings each map to µK_CMB, and that unit. But a map keeps a unit that is not thermodynamic, with a factor
    /// of 1, unless a unit, a frequency or a bandpass was stated. Compton y always stays.
    /// </summary>
    /// <exception cref="InvalidInputException">A unit is damaged, or cannot be converted with what was stated.</exception>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public (double Factor, string? Unit)[] UsualUnits() => Array.ConvertAll(_columns, column =>
        UnitSpelling.IsComptonY(_stated.Unit ?? column.Unit) ? (1, EmissionSpectrum.ComptonY)
        : (_stated.Unit ?? column.Unit) is not null
        && (_stated is not { Unit: null, Frequency: null, Bandpass: null }
            || TemperatureUnits.IsThermodynamic(column.Unit) || TemperatureUnits.Damage(column.Unit) is not null)
            ? (SkyDescription.Conversion(new(Path, Nside, column.Unit), _stated), TemperatureUnits.Microkelvin)
            : (1, column.Unit));

    /// <summary>The header of a converted copy with a <see cref="Converted{TMap}.Lmax"/>: the cards that still hold.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public FitsCard[] CardsAfter(ConversionOptions conversion, int? lmax) =>
        ConvertedHeader.Of(this, _columns, Guard.NotNull(conversion), lmax);

    private CarFile CarImage(CancellationToken cancellation) => CarFile.Require(Path, _stated.Fits.Extension, cancellation);
}
