using System.ComponentModel;
using System.Text.RegularExpressions;

namespace Hgmca.Core;

/// <summary>
/// What only some methods give besides the CMB and the <see cref="ForegroundMaps"/>: SEVEM's cleaned channels, GNILC's
/// foregrounds in each channel and their number, the parametric fit's errors and χ², and the model's
/// <see cref="SeparationModel.Tables"/>.
/// </summary>
/// <remarks>All maps are RING maps with the sky's nside and frame. Brightness is in the sky's unit.</remarks>
[TypeFormatterSource]
public sealed partial class MethodProducts
{
    private readonly ProductSet _maps = new();
    private readonly OrderedDictionary<string, ResultTable> _tables = [];

    internal MethodProducts(FittedField[] fields, Frequency? frequency, CancellationToken cancellation)
    {
        foreach (FittedField field in fields)
        {
            (ISeparationModel Model, MultiFrequencySky Sky)[] parts = field.Whole("A method's products");
            _maps.Add(field, [.. parts.Select(part => Collect(part.Model, part.Sky, frequency, cancellation))], cancellation);
        }
    }

    /// <summary>Maps of temperature by name, such as "cleaned_143GHz", "foregrounds_143GHz" or "sigma_dust".</summary>
    public IReadOnlyDictionary<string, HealpixMap> Temperature => _maps.Temperature.AsReadOnly<string, HealpixMap>();

    /// <summary>The same in Q and U, if the sky is polarised.</summary>
    public IReadOnlyDictionary<string, StokesMap> Polarization => _maps.Polarization.AsReadOnly<string, StokesMap>();

    /// <summary>
    /// Maps that are no brightness, such as "sigma_beta_dust", "chi2" or "dimension". Those of polarisation end in "_E" and "_B"
    /// if each has its own, and otherwise in "_pol" if the sky has T too.
    /// </summary>
    public IReadOnlyDictionary<string, HealpixMap> Parameters => _maps.Parameters.AsReadOnly<string, HealpixMap>();

    /// <summary>The names of the files that <see cref="Write"/> gives.</summary>
    public IReadOnlyList<string> FileNames => [.. _maps.Names.Select(name => $"{name}.fits"), .. _tables.Keys];

    /// <summary>Whether a method gives any.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static bool AreGivenBy(SeparationOptions options) => Guard.NotNull(options).GivesProducts;

    /// <summary>
    /// The names of a folder's files that <see cref="Write"/> could give, so that it can be checked before the work.
    /// </summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static IReadOnlyList<string> FilesIn(string folder) => Directory.Exists(folder)
        ? [.. new DirectoryInfo(folder).EnumerateFiles().Select(file => file.Name).Where(name => Names().IsMatch(name))
            .Order(StringComparer.Ordinal)]
        : [];

    /// <summary>Makes the products of a temperature sky.</summary>
    /// <param name="model">The model.</param>
    /// <param name="sky">The fitted sky, or another with the same channels.</param>
    /// <param name="frequency">That at which the errors of foregrounds are given; by default 100 GHz.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">
    /// The sky is not a temperature or does not match the model, or memory is short.
    /// </exception>
    public static MethodProducts Of(
        SeparationModel model, MultiFrequencySky sky, Frequency? frequency = null, CancellationToken cancellation = default) =>
        new([new(sky, model)], frequency, cancellation);

    /// <summary>Makes the products of Q and U, and of the temperature if the model and the sky have one.</summary>
    /// <inheritdoc cref="Of"/>
    public static MethodProducts OfPolarized(
        PolarizedModel model, PolarizedSky sky, Frequency? frequency = null, CancellationToken cancellation = default) =>
        new(Guard.NotNull(model).On(sky), frequency, cancellation);

    /// <summary>
    /// Writes a FITS file for each name, with I, Q and U as far as it has them, and a text file for each table.
    /// </summary>
    /// <param name="folder">It is made if need be. All the files appear, or none.</param>
    /// <param name="options">Whether files may be replaced, and further cards.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The folder cannot be made, or a file is in the way.</exception>
    public void Write(string folder, FitsWriteOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new();
        Dictionary<string, Action<string>> files = _maps.Files(options, notes: [], cancellation);
        foreach ((string name, ResultTable table) in _tables)
        {
            files[name] = path => TextOutput.Write(path, table.ToPlainText());
        }

        AtomicFolder.Write(folder, options.Overwrite, files);
    }

    /// <summary>The names.</summary>
    public override string ToString() =>
        string.Join(", ", FileNames.Select(Path.GetFileNameWithoutExtension).DefaultIfEmpty("no products"));

    [GeneratedRegex(@"^((sigma|cleaned|foregrounds)_.+|own\d*|(chi2|dimension)(_E|_B|_pol)?)\.fits\z"
        + @"|^(spectrum|gains|parameters)(_E|_B|_pol)?\.txt\z")]
    private static partial Regex Names();

    private Product[] Collect(ISeparationModel model, MultiFrequencySky sky, Frequency? frequency, CancellationToken cancellation)
    {
        if (model is not SeparationModel known)
        {
            return [];
        }

        known.NamedTables().ToList().ForEach(named => _tables[$"{named.Name}.txt"] = named.Table);

        return [.. known.Products(known.Conform(sky), ForegroundMaps.Checked(frequency), cancellation)];
    }
}
