namespace Hgmca.Simulation;

/// <summary>How spectral indices vary over the sky, after PySM's models of the same numbers.</summary>
public enum ForegroundModel
{
    /// <summary>Dust has β = 1.54 ± 0.04. Synchrotron has β = −3 ± 0.06, on scales above 5°.</summary>
    Model1 = 1,

    /// <summary>
    /// Dust has β = 1.59 ± 0.2 on degree scales. Synchrotron steepens from −3 in the plane to −3.3 at the poles.
    /// </summary>
    Model2 = 2,
}

/// <summary>A user's map of one foreground.</summary>
/// <param name="Map">A whole-sky Galactic map of any nside and unit of brightness. With no unit it is taken as µK_RJ.</param>
/// <param name="Frequency">The frequency that it shows.</param>
public sealed record Template(HealpixMap Map, Frequency Frequency)
{
    /// <summary>
    /// For dust or synchrotron, its Q and U at that frequency, taken as the map is. By default they are drawn from the seed.
    /// </summary>
    public StokesMap? Polarization { get; init; }
}

/// <summary>
/// Thermal dust, synchrotron, free-free emission and spinning dust. Whatever is left null is drawn from the seed, with
/// statistics that resemble PySM's maps. Maps of parameters may have any nside, so one of nside 1 sets a constant.
/// </summary>
public sealed record Galaxy
{
    /// <summary>The model of the spectral indices. The default is model 1.</summary>
    public ForegroundModel Model { get; init => field = Guard.Defined(value, nameof(Model)); } = ForegroundModel.Model1;

    /// <summary>The seed. Both models draw the same templates from it.</summary>
    public int Seed { get; init; }

    /// <summary>The brightness of thermal dust.</summary>
    public Template? Dust { get; init; }

    /// <summary>β of the dust's modified black body, from 0 to 4.</summary>
    public HealpixMap? DustIndex { get; init; }

    /// <summary>The dust's temperature, from 3 to 200 K.</summary>
    public HealpixMap? DustTemperature { get; init; }

    /// <summary>The brightness of synchrotron emission.</summary>
    public Template? Synchrotron { get; init; }

    /// <summary>Its index in Rayleigh-Jeans temperature, from −6 to −1.5.</summary>
    public HealpixMap? SynchrotronIndex { get; init; }

    /// <summary>The brightness of free-free emission, whose index is −2.14 above 20 GHz, and flatter below.</summary>
    public Template? FreeFree { get; init; }

    /// <summary>The brightness of spinning dust.</summary>
    public Template? SpinningDust { get; init; }

    /// <summary>
    /// The peak of its emissivity, from 5 to 100 GHz. By default there are two populations, about equally bright at 30 GHz:
    /// one peaks at 33.35 GHz, and the other near 19 GHz.
    /// </summary>
    public HealpixMap? SpinningDustPeak { get; init; }

    /// <summary>
    /// Makes "dust", "synchrotron", "free-free" and "spinning-dust", in µK_RJ at the centres of RING pixels. The first two are
    /// <see cref="IPolarizedForeground"/>s.
    /// </summary>
    /// <param name="nside">The resolution. Below 64 the pixels are too coarse for the thin Galactic plane.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">One of the given maps cannot be used.</exception>
    public IReadOnlyList<IForeground> CreateForegrounds(int nside, CancellationToken cancellation = default)
    {
        var recipes = new GalaxyRecipes(this, Guard.InRange(nside, 1, HealpixMap.MaxNside), cancellation);

        // The longest are begun first.
        Func<IForeground>[] all = [recipes.Dust, recipes.SpinningDust, recipes.Synchrotron, recipes.FreeFree];
        IForeground[] made = ParallelLoop.Select(all.Length, i => all[i](), cancellation);
        return [made[0], made[2], made[3], made[1]];
    }
}
