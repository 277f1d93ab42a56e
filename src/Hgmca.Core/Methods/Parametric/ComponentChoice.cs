namespace Hgmca.Core;

/// <summary>The components that a parametric fit takes in one field of a sky. Those that cannot be fitted are refused.</summary>
internal sealed class ComponentChoice
{
    // Columns that differ by less than this cannot be told apart in double precision.
    private const double MinDistinction = 1e-6;

    // The most by which a curve may miss its SED, relative to the brightest channel.
    private const double MaxCurveError = 0.01;

    private readonly SkyDescription _sky;

    public ComponentChoice(ParametricOptions options, SkyDescription sky, SkyField field)
    {
        _sky = sky;
        SkyComponent[] chosen = Chosen(options, sky, field);
        string[] known = [.. chosen.Union(Chosen(options, sky, SkyField.T)).SelectMany(NamesOf).Distinct()];
        if (options.Priors.Keys.Except(known, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } unknown)
        {
            throw new InvalidInputException(
                $"There is a prior for {PrintableText.Shorten(unknown)}, but the parameters of these components are "
                + $"{(known.Length > 0 ? string.Join(", ", known) : "none")}. Check its name, or choose the components.");
        }

        ComponentSed cmb = new("cmb", null, [], new([.. sky.Maps.Select(_ => 1.0)], [], []));
        Seds = new([cmb, .. chosen.Select(component => SedOf(component, options.Priors))]);
        RequireDistinct();
        Unresolved = options.Components.Count > 0
            ? []
            : [.. new SkyForegrounds(sky.Channels, field).Unresolved.Select(sed => sed.Name)
            .Except(chosen.Select(component => component.Name))];
    }

    public MixingSeds Seds { get; }

    /// <summary>The foregrounds that are bright in some channel, but that the channels cannot tell from the others.</summary>
    public string[] Unresolved { get; }

    /// <summary>
    /// The components besides the CMB. An extra one takes the place of one of the same name that follows from the channels.
    /// </summary>
    public static SkyComponent[] Chosen(ParametricOptions options, SkyDescription sky, SkyField field)
    {
        IEnumerable<SkyComponent> first = options.Components.Count > 0
            ? options.Components
            : new SkyForegrounds(sky.Channels, field).Seds
            .Where(sed => options.ExtraComponents.All(extra => extra.Name != sed.Name))
            .Select(sed => SkyComponent.BuiltIn.Single(component => component.Key == sed.Name));
        return [.. first.Concat(options.ExtraComponents).Where(component => field == SkyField.T || component.IsPolarized)];
    }

    private static IEnumerable<string> NamesOf(SkyComponent component) =>
        component.Parameters.Select(parameter => parameter.NameIn(component.Name));

    private ComponentSed SedOf(SkyComponent component, IReadOnlyDictionary<string, ParameterPrior> priors)
    {
        SpectralParameter[] parameters = [.. component.Parameters.Zip(NamesOf(component), WithPrior)];
        int free = parameters.Count(parameter => parameter.Spread > 0);
        ResponseCurve? curve = ResponseCurve.Through(free, ResponsesAt);
        if (curve?.Central.All(response => response == 0) == true)
        {
            throw new InvalidInputException(
                $"No channel sees {component}. Leave it out, or check the frequencies and bandpasses.");
        }

        // Scaled to its brightest channel, a column can neither overflow nor underflow.
        double scale = curve?.Central.Max(Math.Abs) ?? 0;
        return curve is not null
            && Follows(new(component.Name, component.Key, parameters, curve), [.. Enumerable.Repeat(2.0, free)])
            ? new(
                component.Name, component.Key, parameters,
                curve with { Central = [.. curve.Central.Select(value => value / scale)] })
            : throw new InvalidInputException(
                $"The SED of {component} changes sign, is not finite or varies too sharply within its priors. Narrow them.");

        SpectralParameter WithPrior(SpectralParameter parameter, string name) =>
            !priors.TryGetValue(name, out ParameterPrior? prior) ? parameter
            : prior.Mean > 0 || !parameter.IsPositive ? parameter with { Mean = prior.Mean, Spread = prior.Spread }
            : throw new InvalidInputException($"{name} is always positive. Give it a prior with a mean above zero.");

        double[] ResponsesAt(double[] departures) => component.Spectrum is { } spectrum
            ? _sky.ResponsesTo(spectrum)
            : [.. _sky.Channels.Select(
                channel =>
                    component.ResponseAt(channel.Frequency!, channel.Bandpass, ComponentSed.ValuesOf(parameters, departures)))];

        bool Follows(ComponentSed sed, double[] departures)
        {
            Vector<double> exact = CreateVector.Dense(ResponsesAt(departures));
            return (new MixingSeds([sed]).At(departures).Mixing.Column(0) - exact)
                .AbsoluteMaximum() <= MaxCurveError * exact.AbsoluteMaximum();
        }
    }

    private void RequireDistinct()
    {
        string[] names = [.. Seds.Components.Select(component => component.Name)];
        if (names.CountBy(name => name, StringComparer.OrdinalIgnoreCase).FirstOrDefault(count => count.Value > 1)
            .Key is { } twice)
        {
            throw new InvalidInputException($"Two components are called {twice}. Leave one out, or rename it.");
        }

        Matrix<double> columns = Seds.At(new double[Seds.OwnerOf.Length]).Mixing;
        for (int pass = 0; pass < 3; pass++)
        {
            columns = columns.NormalizeRows(2).NormalizeColumns(2);
        }

        if (new ColumnSpace(columns, MinDistinction).Basis.ColumnCount < names.Length)
        {
            throw new InvalidInputException(
                $"These {_sky.Maps.Count} channels cannot tell {string.Join(", ", names)} from one another. Choose fewer "
                    + "components "
                + "(`fit-foregrounds`), or add other frequencies.");
        }
    }
}
