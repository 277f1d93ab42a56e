using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>
/// Maps of the Galaxy's dust, synchrotron, free-free and spinning dust, as far as the channels tell them apart, and of their
/// spectral parameters. They are fitted to what a model leaves of a sky once the CMB and any compact sources are taken out.
/// </summary>
/// <remarks>
/// All are RING maps with the sky's nside and frame. Brightness is in the sky's unit, which is µK_CMB if it has one.
/// </remarks>
public sealed class ForegroundMaps
{
    /// <summary>The highest <see cref="Frequency"/>, in GHz. Above it a thermodynamic temperature means little.</summary>
    public static double MaxGigahertz => 3000;

    private readonly OrderedDictionary<string, HealpixMap> _temperature = [], _parameters = [];
    private readonly OrderedDictionary<string, StokesMap> _polarization = [];
    private readonly List<string> _warnings = [];

    private ForegroundMaps(Frequency? frequency) => Frequency = frequency?.Gigahertz > MaxGigahertz
        ? throw new InvalidInputException(
            $"Foregrounds cannot be given in thermodynamic units at {frequency}. Choose at most {MaxGigahertz} GHz.")
        : frequency ?? Frequency.FromGigahertz(100);

    /// <summary>The frequency at which the maps give the brightness.</summary>
    public Frequency Frequency { get; }

    /// <summary>Their beam, which is the widest of the channels' and the output's; null if no beams were given.</summary>
    public Beam? Beam { get; private set; }

    /// <summary>The temperature of each foreground, by its name: "dust", "synchrotron", "free-free" or "spinning-dust".</summary>
    public IReadOnlyDictionary<string, HealpixMap> Temperature => _temperature;

    /// <summary>Q and U of dust and synchrotron, if the sky is polarised.</summary>
    public IReadOnlyDictionary<string, StokesMap> Polarization => _polarization;

    /// <summary>
    /// "beta_dust", "temperature_dust" in K, "beta_synchrotron", "peak_spinning-dust" in GHz and "width_spinning-dust". They vary
    /// on scales of 7°, and stay near their usual values where the data say little. If the sky has both T and polarisation, the
    /// names of the latter's end in "_pol".
    /// </summary>
    public IReadOnlyDictionary<string, HealpixMap> Parameters => _parameters;

    /// <summary>What limits the meaning of the maps, in words for a user.</summary>
    public IReadOnlyList<string> Warnings => _warnings;

    /// <summary>Separates the foregrounds of a temperature sky.</summary>
    /// <param name="model">A model of the CMB, by any method, that was fitted with the channels' frequencies.</param>
    /// <param name="sky">Maps with the fitted sky's channels, in the same order.</param>
    /// <param name="frequency">The <see cref="Frequency"/>, up to 3000 GHz; by default 100 GHz.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">
    /// There are no frequencies, the model keeps something other than the CMB, the sky does not match it, or memory is short.
    /// </exception>
    public static ForegroundMaps Of(
        SeparationModel model, MultiFrequencySky sky, Frequency? frequency = null, CancellationToken cancellation = default)
    {
        var maps = new ForegroundMaps(frequency);
        maps.AddTemperature(Guard.NotNull(model), Guard.NotNull(sky), cancellation);
        return maps;
    }

    /// <summary>Separates the foregrounds of Q and U, and of the temperature if the model and the sky have one.</summary>
    /// <inheritdoc cref="Of"/>
    public static ForegroundMaps OfPolarized(
        PolarizedModel model, PolarizedSky sky, Frequency? frequency = null, CancellationToken cancellation = default)
    {
        var maps = new ForegroundMaps(frequency);
        if ((Guard.NotNull(model).T, Guard.NotNull(sky).T) is ({ } ofT, { } temperature))
        {
            maps.AddTemperature(ofT, temperature, cancellation);
        }

        ForegroundField[] fields = [FieldOf(model.E, sky.E, cancellation), FieldOf(model.B, sky.B, cancellation)];
        int lmax = fields.Max(field => field.Whole.Band.Lmax);
        string suffix = maps._temperature.Count > 0 ? "_pol" : "";
        foreach ((string name, HarmonicCoefficients[] parts) in maps.Fit(fields, suffix, cancellation))
        {
            maps._polarization[name] = new PolarizedHarmonics(parts[0].PaddedTo(lmax), parts[1].PaddedTo(lmax))
                .Synthesize(fields[0].Sky.Nside, cancellation).Select(fields[0].Sky.Flag);
        }

        return maps;
    }

    /// <summary>The names that <see cref="Write"/> may give to files, so that a folder can be checked before the work.</summary>
    public static IReadOnlyList<string> FileNames { get; } =
    [
        .. from law in ForegroundLaw.Of(SkyField.T)
           from name in law.Parameters.SelectMany(own => new[] { NameOf(own, law), $"{NameOf(own, law)}_pol" }).Prepend(law.Name)
           select $"{name}.fits",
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
        Dictionary<string, Action<string>> files = [];
        foreach (string name in _temperature.Keys.Union(_polarization.Keys))
        {
            FitsWriteOptions own = With(name, new("FREQ", Frequency.Gigahertz, "[GHz]"), SkyFiles.BeamCard(Beam, "this map"));
            files[$"{name}.fits"] = _polarization.TryGetValue(name, out StokesMap? stokes)
                ? path => new StokesMap(_temperature.GetValueOrDefault(name), stokes.Q, stokes.U)
                    .WriteFits(path, own, cancellation)
                : path => _temperature[name].WriteFits(path, own, cancellation);
        }

        foreach ((string name, HealpixMap map) in _parameters)
        {
            files[$"{name}.fits"] = path => map.WriteFits(path, With(name) with { ColumnName = "PARAMETER" }, cancellation);
        }

        AtomicFolder.Write(folder, options.Overwrite, files);

        FitsWriteOptions With(string name, params FitsCard?[] cards) => options with
        {
            Cards =
            [
                .. cards.OfType<FitsCard>().Prepend(new("COMPNENT", name, "")).Concat(FitRecord.WarningCards(_warnings))
                    .Concat(options.Cards).DistinctBy(card => card.Keyword),
            ],
        };
    }

    /// <summary>The foregrounds and the frequency.</summary>
    public override string ToString() => $"{string.Join(", ", _temperature.Keys.Union(_polarization.Keys))} at {Frequency}";

    private static string NameOf(LawParameter parameter, ForegroundLaw law) => $"{parameter.Name}_{law.Name}";

    private static ForegroundField FieldOf(ISeparationModel model, MultiFrequencySky sky, CancellationToken cancellation) =>
        model is not SeparationModel { Record.KeepsCmb: true } known
            ? throw new InvalidInputException("Foreground maps need a model of the CMB. Use a built-in method that keeps it.")
        : known.Record.Sky.HasFrequencies ? new(known, sky, cancellation)
        : throw new InvalidInputException("Foreground maps need the channels' frequencies. Give them (Frequency, or --freq).");

    private void AddTemperature(ISeparationModel model, MultiFrequencySky sky, CancellationToken cancellation)
    {
        if (sky.Field != SkyField.T)
        {
            throw new InvalidInputException("The foregrounds of E and B are fitted together. Call OfPolarized.");
        }

        ForegroundField field = FieldOf(model, sky, cancellation);
        foreach ((string name, HarmonicCoefficients[] parts) in Fit([field], "", cancellation))
        {
            _temperature[name] = field.Sky.Flag(parts[0].Synthesize(field.Sky.Nside, cancellation));
        }

        _warnings.AddRange(field.Floor is null
            ? ["the channels' zero levels are not the foregrounds' own, so each foreground is set to zero in the faintest sky."]
            : []);
    }

    private (string Name, HarmonicCoefficients[] Fields)[] Fit(
        ForegroundField[] fields, string suffix, CancellationToken cancellation)
    {
        MultiFrequencySky sky = fields[0].Sky;
        var foregrounds = new SkyForegrounds(sky.Options.Channels, sky.Field);
        ParameterTree tree = foregrounds.Laws.Length > 0
            ? new(foregrounds, fields, cancellation)
            : throw new InvalidInputException("The channels cannot tell any foreground from the CMB. Add other frequencies.");
        Beam ??= fields[0].Beam;
        LawColumns[] leaves =
            [.. Enumerable.Range(0, PatchTree.PatchCount(tree.Depth)).Select(patch => tree.At(tree.Depth, patch))];
        foreach ((int i, ForegroundLaw law) in foregrounds.Laws.Index())
        {
            foreach ((int j, LawParameter parameter) in law.Parameters.Index())
            {
                WeightField blend = WeightField.Blend([.. leaves.Select(leaf => CreateVector.Dense(1, leaf.ValuesOf(i)[j]))]);
                double[] values = (blend as BlendedWeights)?.OnGrid(sky.Nside)
                    ?? [.. Enumerable.Repeat(blend.Values[0], 12 * sky.Nside * sky.Nside)];
                _parameters[NameOf(parameter, law) + suffix] = sky.Flag(new(new(sky.Nside), values, parameter.Unit, sky.Frame));
            }
        }

        string where = sky.Field == SkyField.T ? "" : "in polarisation, ";
        _warnings.AddRange(foregrounds.Unresolved.Select(law =>
            $"{where}the channels cannot tell {law.Name} from the other foregrounds, so their maps hold it too."));
        _warnings.AddRange(
            from channel in sky.Names.Zip(tree.Misfits)
            where channel.Second > ForegroundTuning.MostMisfit
            select Invariant($"{channel.First}: {where}the foregrounds' laws miss {100 * channel.Second:F0} % of it, ")
                + "so their maps may be wrong. Check its frequency, unit and beam, or leave it out.");
        HarmonicCoefficients[][] byField = [.. fields.Select(field => WienerAmplitudes.Of(field, tree, Frequency, cancellation))];
        return [.. foregrounds.Laws.Select((law, i) => (law.Name, Array.ConvertAll(byField, laws => laws[i])))];
    }
}
