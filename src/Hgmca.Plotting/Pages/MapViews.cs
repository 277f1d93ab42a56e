namespace Hgmca.Plotting;

/// <summary>How a notebook shows the values that lie on the sky.</summary>
internal static class MapViews
{
    // Enough to show that the columns were read rightly.
    private const int MaxPositions = 10;

    // Finer pixels would not show in the picture.
    private const int MaxResampledNside = 512;

    // A pixel of 1.8° is large enough that a lone source shows.
    private const int CountNside = 32;

    /// <returns>False for a value of another kind.</returns>
    public static bool TryAdd(Html page, object value)
    {
        switch (value)
        {
            case HealpixMap map:
                page.Warnings(map.Warnings).Figure(Sections.Mollweide((Path.GetFileName(map.Origin) ?? map.ToString(), map)));
                break;
            case StokesMap map:
                page.Warnings(map.Columns.SelectMany(column => column.Warnings))
                    .Figures(Sections.Named(map).Select(Sections.Mollweide));
                break;
            case CarMap map:
                AddCar(page, map);
                break;
            case SourceCatalog catalog:
                AddCatalog(page, catalog);
                break;
            case MultiFrequencySky sky:
                Sections.Channels(page.Warnings(sky.Warnings), ChannelTable.Of(sky, model: null), sky.Observed);
                break;
            case PolarizedSky sky:
                Sections.Channels(page.Warnings(sky.Warnings), ChannelTable.Of(sky, model: null), sky.E.Observed);
                break;
            case SeparatedSky result:
                ResultSection.Add(page.Paragraph($"{result}."), Named(result.Maps, "The result"), result.Check(), mask: null);
                page.Table(result.Channels);
                break;
            case MapErrors errors:
                ErrorSection.Add(page.Warnings(errors.Warnings), errors);
                break;
            case ErrorBudget budget:
                ErrorSection.AddBudget(page, budget, "the map");
                break;
            case PropagatedNoise noise:
                page.Paragraph($"This is the rms of the noise in each pixel, and its spectrum, from {noise.Count} skies.")
                    .Figures(Named(noise.RmsMaps, "Noise").Select(Sections.Mollweide))
                    .Figure(noise.Spectra?.Plot() ?? noise.Spectrum.Plot());
                break;
            case ForegroundMaps maps:
                ForegroundSection.Add(page, maps, temperature: null);
                break;
            case MethodProducts products:
                ForegroundSection.AddProducts(page, products);
                break;
            case CompactSources sources:
                ForegroundSection.AddSources(page.Paragraph($"The fit found {sources}. The clearest come first."), sources);
                break;
            case MethodAgreement agreement:
                AgreementSection.Add(page, agreement);
                break;
            default:
                return false;
        }

        return true;
    }

    private static (string Name, HealpixMap Map)[] Named(IReadOnlyList<HealpixMap> maps, string scalarName) =>
        maps is [var scalar] ? [(scalarName, scalar)] : Sections.Named(StokesMap.Of(maps));

    private static void AddCar(Html page, CarMap map)
    {
        int nside = Math.Min(CarConversion.NsideFor(map.Geometry), MaxResampledNside);
        HealpixMap[] planes = map.ToHealpix(new() { Nside = nside, Method = ConversionMethod.Pixel }).Map;
        page.Paragraph($"{map}, drawn at nside {nside}.").Warnings(map.Warnings)
            .Figures(Named(planes, Path.GetFileName(map.Origin) ?? "CAR map").Select(Sections.Mollweide));
    }

    private static void AddCatalog(Html page, SourceCatalog catalog)
    {
        var grid = new HealpixGrid(CountNside);
        double[] counts = new double[grid.PixelCount];
        foreach (SkyDirection position in catalog.Positions)
        {
            counts[grid.PixelAt(position)]++;
        }

        object?[][] rows =
            [.. catalog.Positions.Take(MaxPositions).Select(at => (object?[])[at.Longitude.Degrees, at.Latitude.Degrees])];
        var range = new MapPlotOptions { Title = "Sources in each pixel", Minimum = 0, Maximum = Math.Max(1, counts.Max()) };
        page.Paragraph($"{catalog}.").Warnings(catalog.Warnings)
            .Figure(new HealpixMap(counts).WithFrame(catalog.Frame).PlotMollweide(range))
            .Folded("The first positions", inside => inside.Table(new("", ["longitude [°]", "latitude [°]"], rows)));
    }
}
