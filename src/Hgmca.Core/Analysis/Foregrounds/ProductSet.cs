namespace Hgmca.Core;

/// <summary>Joins the <see cref="Product"/>s of T, E and B into maps, and writes each name's to one file.</summary>
internal sealed class ProductSet
{
    private readonly Dictionary<string, FitsCard?[]> _cards = [];

    public OrderedDictionary<string, HealpixMap> Temperature { get; } = [];

    public OrderedDictionary<string, StokesMap> Polarization { get; } = [];

    public OrderedDictionary<string, HealpixMap> Parameters { get; } = [];

    public IEnumerable<string> Names => Temperature.Keys.Union(Polarization.Keys).Concat(Parameters.Keys);

    /// <summary>
    /// Adds what each component of a field gives. A parameter that E and B each give is named by its component. One that they
    /// share ends in "_pol" if T has maps.
    /// </summary>
    public void Add(FittedField field, Product[][] byComponent, CancellationToken cancellation)
    {
        // Foregrounds come from all channels, and so are known only where all have observed.
        PixelSet? unseen = field.Observed.Description.Footprints?.UntrustedIn(Enumerable.Range(0, field.Sky.ChannelCount));
        HealpixMap Flagged(HealpixMap map) => unseen?.CutFrom(map) ?? map;

        string suffix = Names.Any() ? "_pol" : "";
        foreach (IGrouping<string, (Product Product, SkyField Component)> same in field.Components
            .Zip(byComponent, (component, products) => products
                .Select(product => (Product: product, Component: component.Sky.Field)))
            .SelectMany(products => products).GroupBy(entry => entry.Product.Name))
        {
            (Product first, bool isShared) = (same.First().Product, same.All(entry => entry.Component == field.Sky.Field));
            if (first.IsParameter)
            {
                foreach ((Product product, SkyField component) in same)
                {
                    string name = product.Name + (isShared ? suffix : $"_{component}");
                    (Parameters[name], _cards[name]) = (Flagged(product.Maps[0]), product.Cards);
                }
            }
            else if (first.Field is null || same.Count() == byComponent.Length)
            {
                HealpixMap[] maps = first.Field is null
                    ? first.Maps
                    : field.Observed.Synthesize(same.Select(entry => entry.Product.Field!), cancellation);
                (maps, _cards[first.Name]) = (Array.ConvertAll(maps, Flagged), first.Cards);
                if (maps is [var scalar])
                {
                    Temperature[first.Name] = scalar;
                }
                else
                {
                    Polarization[first.Name] = StokesMap.Of(maps);
                }
            }
        }
    }

    /// <summary>For the name of each file, what writes it.</summary>
    public Dictionary<string,
        Action<string>> Files(FitsWriteOptions options, IReadOnlyList<Note> notes, CancellationToken cancellation)
    {
        return Names.ToDictionary(name => $"{name}.fits", name => (Action<string>)(path => Write(name, path)));

        void Write(string name, string path)
        {
            IEnumerable<FitsCard> cards = [new("COMPNENT", name, ""), .. _cards[name].OfType<FitsCard>(),
                .. notes.ToCards(), .. options.Cards];
            FitsWriteOptions withCards = options with { Cards = [.. cards.DistinctBy(card => card.Keyword)] };
            if (Polarization.TryGetValue(name, out StokesMap? stokes))
            {
                new StokesMap(Temperature.GetValueOrDefault(name), stokes.Q, stokes.U).WriteFits(path, withCards, cancellation);
            }
            else if (Parameters.TryGetValue(name, out HealpixMap? parameter))
            {
                parameter.WriteFits(path, withCards with { ColumnName = "PARAMETER" }, cancellation);
            }
            else
            {
                Temperature[name].WriteFits(path, withCards, cancellation);
            }
        }
    }
}
