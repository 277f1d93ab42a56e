namespace Hgmca.Core;

/// <summary>
/// Maps of the Galaxy's dust, synchrotron, free-free and spinning dust, as far as the channels tell them apart, and of their
/// spectral parameters. They are fitted to what a model leaves of a sky once the CMB and any compact sources are taken out.
/// A parametric model gives its own components, and its parameters at the resolution that it learned.
/// </summary>
/// <remarks>
/// All are RING maps with the sky's nside and frame. Brightness is in the sky's unit, which is µK_CMB if it has one.
/// </remarks>
[TypeFormatterSource]
public sealed class ForegroundMaps
{
    /// <summary>The highest <see cref="Frequency"/>, in GHz. Above it a thermodynamic temperature means little.</summary>
    public static double MaxGigahertz => 3000;

    private readonly ProductSet _maps = new();

    internal ForegroundMaps(FittedField[] fields, Frequency? frequency, CancellationToken cancellation)
    {
        (Frequency, Beam, Notes) = (Checked(frequency), fields[0].Sky.Description.Resolution.Widest, []);
        foreach (FittedField field in fields)
        {
            (SeparationModel Model, MultiFrequencySky Sky)[] parts = field.OfCmb("Foreground maps");
            if (!parts.All(part => part.Model.Record.Sky.HasFrequencies))
            {
                throw new InvalidInputException(
                    "Foreground maps need the channels' frequencies. Give them (`Channel.Frequency`).");
            }

            Product[][] products =
                [.. parts.Select(part => part.Model.OwnForegrounds(part.Sky, Frequency, cancellation)).OfType<Product[]>()];
            if (products.Length < parts.Length)
            {
                var fit = new ForegroundFit(
                    [.. parts.Select(part => new ForegroundField(part.Model, part.Sky, cancellation))], Frequency, cancellation);
                (products, Notes) = (fit.ByField, [.. Notes, .. fit.Notes]);
            }

            _maps.Add(field, products, cancellation);
        }
    }

    /// <summary>The frequency at which the maps give the brightness.</summary>
    public Frequency Frequency { get; }

    /// <summary>Their beam, which is the widest of the channels' and the output's; null if no beams were given.</summary>
    public Beam? Beam { get; }

    /// <summary>The temperature of each foreground, by its name: "dust", "synchrotron", "free-free" or "spinning-dust".</summary>
    public IReadOnlyDictionary<string, HealpixMap> Temperature => _maps.Temperature.AsReadOnly<string, HealpixMap>();

    /// <summary>Q and U of dust and synchrotron, if the sky is polarised.</summary>
    public IReadOnlyDictionary<string, StokesMap> Polarization => _maps.Polarization.AsReadOnly<string, StokesMap>();

    /// <summary>
    /// "beta_dust", "temperature_dust" in K, "beta_synchrotron", "peak_spinning-dust" in GHz and "width_spinning-dust". They vary
    /// on scales of 7° unless the model is parametric, and stay near their usual values where the data say little. If the sky has
    /// both T and polarisation, the names of the latter's end in "_pol".
    /// </summary>
    public IReadOnlyDictionary<string, HealpixMap> Parameters => _maps.Parameters.AsReadOnly<string, HealpixMap>();

    /// <summary>What limits the meaning of the maps, in words for a user.</summary>
    public IReadOnlyList<string> Warnings => Notes.Warnings();

    /// <summary>The same as data.</summary>
    public IReadOnlyList<Note> Notes { get; }

    /// <summary>Separates the foregrounds of a temperature sky.</summary>
    /// <param name="model">A model of the CMB, by any method, that was fitted with the channels' frequencies.</param>
    /// <param name="sky">Maps with the fitted sky's channels, in the same order.</param>
    /// <param name="frequency">The <see cref="Frequency"/>, up to 3000 GHz; by default 100 GHz.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">
    /// There are no frequencies, the model keeps something other than the CMB, the sky does not match it, or memory is short.
    /// </exception>
    public static ForegroundMaps Of(
        SeparationModel model, MultiFrequencySky sky, Frequency? frequency = null, CancellationToken cancellation = default) =>
        new([new(sky, model)], frequency, cancellation);

    /// <summary>Separates the foregrounds of Q and U, and of the temperature if the model and the sky have one.</summary>
    /// <inheritdoc cref="Of"/>
    public static ForegroundMaps OfPolarized(
        PolarizedModel model, PolarizedSky sky, Frequency? frequency = null, CancellationToken cancellation = default) =>
        new(Guard.NotNull(model).On(sky), frequency, cancellation);

    /// <summary>The names that <see cref="Write"/> may give to files, so that a folder can be checked before the work.</summary>
    public static IReadOnlyList<string> FileNames { get; } =
    [
        .. (from sed in SkyComponent.BuiltIn
            from name in sed.Parameters.SelectMany(
                parameter => new[] { parameter.NameIn(sed.Name), $"{parameter.NameIn(sed.Name)}_pol" })
                .Prepend(sed.Name)
            select $"{name}.fits").Distinct(),
    ];

    /// <summary>
    /// Writes a FITS file for each foreground, with I, Q and U as far as it has them, and one for each of the
    /// <see cref="Parameters"/>. All of them appear, or none.
    /// </summary>
    /// <param name="folder">The folder, which is created if need be.</param>
    /// <param name="options">Whether to replace files, their precision, and more cards.</param>
    /// <param name="cancellation">Stops the write.</param>
    /// <exception cref="InvalidInputException">A file exists and may not be replaced, or the folder cannot be made.</exception>
    public void Write(string folder, FitsWriteOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new();
        AtomicFolder.Write(folder, options.Overwrite, _maps.Files(options, Notes, cancellation));
    }

    /// <summary>The foregrounds and the frequency.</summary>
    public override string ToString() => $"{string.Join(", ", Temperature.Keys.Union(Polarization.Keys))} at {Frequency}";

    /// <summary>A frequency at which brightness can be given, or the default.</summary>
    internal static Frequency Checked(Frequency? frequency) => frequency?.Gigahertz > MaxGigahertz
        ? throw new InvalidInputException(
            $"Foregrounds cannot be given in thermodynamic units at {frequency}. Choose at most {MaxGigahertz} GHz.")
        : frequency ?? Frequency.FromGigahertz(100);
}
