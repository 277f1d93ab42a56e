namespace Hgmca.Core;

/// <summary>Joins the <see cref="Product"/>s of T, E and B into maps, and writes each name's to one file.</summary>
internal sealed class ProductSet
{
    private readonly Dictionary<string, FitsCard?[]> _cards = [];

    public OrderedDictionary<string, HealpixMap> Temperature { get; } = [];

    public OrderedDictionary<string, StokesMap> Polarization { get; } = [];

    public OrderedDictionary<string, HealpixMap> Parameters { get; } = [];

    public IEnumerable<string> Names => Temperature.Keys.Union(Polarization.Keys).Concat(Parameters.Keys);

    public void AddTemperature(MultiFrequencySky sky, IEnumerable<Product> products, CancellationToken cancellation)
    {
        foreach (Product product in products)
        {
            HealpixMap map = product.Field is { } field ? sky.Flag(field.Synthesize(sky.Nside, cancellation)) : product.Maps[0];
            ((product.IsParameter ? Parameters : Temperature)[product.Name], _cards[product.Name]) = (map, product.Cards);
        }
    }

    /// <summary>
    /// A parameter that E and B each give is named by its field. One that they share ends in "_pol" if T has maps.
    /// </summary>
    public void AddPolarization(MultiFrequencySky sky, Product[] ofE, Product[] ofB, CancellationToken cancellation)
    {
        string suffix = Names.Any() ? "_pol" : "";
        foreach (Product e in ofE)
        {
            Product? b = Array.Find(ofB, other => other.Name == e.Name);
            if (e.IsParameter)
            {
                AddParameter(e, b is null ? suffix : "_E");
            }
            else if (e.Field is null || b?.Field is not null)
            {
                int lmax = Math.Max(e.Field?.Lmax ?? 0, b?.Field?.Lmax ?? 0);
                _cards[e.Name] = e.Cards;
                Polarization[e.Name] = e.Field is null ? StokesMap.Of(e.Maps)
                    : new PolarizedHarmonics(e.Field.PaddedTo(lmax), b!.Field!.PaddedTo(lmax)).Synthesize(sky.Nside, cancellation)
                        .Select(sky.Flag);
            }
        }

        Array.ForEach(Array.FindAll(ofB, b => b.IsParameter), b => AddParameter(b, "_B"));

        void AddParameter(Product product, string end) =>
            (Parameters[product.Name + end], _cards[product.Name + end]) = (product.Maps[0], product.Cards);
    }

    /// <summary>For the name of each file, what writes it.</summary>
    public Dictionary<string,
        Action<string>> Files(FitsWriteOptions options, IEnumerable<string> warnings, CancellationToken cancellation)
    {
        return Names.ToDictionary(name => $"{name}.fits", name => (Action<string>)(path => Write(name, path)));

        void Write(string name, string path)
        {
            IEnumerable<FitsCard> cards = [new("COMPNENT", name, ""), .. _cards[name].OfType<FitsCard>(),
                .. FitRecord.WarningCards(warnings), .. options.Cards];
            FitsWriteOptions own = options with { Cards = [.. cards.DistinctBy(card => card.Keyword)] };
            if (Polarization.TryGetValue(name, out StokesMap? stokes))
            {
                new StokesMap(Temperature.GetValueOrDefault(name), stokes.Q, stokes.U).WriteFits(path, own, cancellation);
            }
            else if (Parameters.TryGetValue(name, out HealpixMap? parameter))
            {
                parameter.WriteFits(path, own with { ColumnName = "PARAMETER" }, cancellation);
            }
            else
            {
                Temperature[name].WriteFits(path, own, cancellation);
            }
        }
    }
}
