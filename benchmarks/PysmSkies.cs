using Hgmca.Simulation;
using MathNet.Numerics.RootFinding;

namespace Hgmca.Benchmarks;

/// <summary>PySM's model 1 at nside 64, with its own indices in each pixel, through one beam of 100′.</summary>
internal static class PysmSkies
{
    private static readonly Angle s_beam = Angle.FromArcminutes(100);

    public static Galaxy Galaxy => field ??= Read();

    /// <summary>The same with one population of spinning dust, which the parametric fit's SED can follow.</summary>
    public static Galaxy WithOnePopulation => Galaxy with { SpinningDustPeak = HealpixMap.FromFunction(new(1), _ => 22) };

    /// <summary>Free-free emission as it is simulated: PySM's power law, which the Gaunt factor continues below 20 GHz.</summary>
    public static SkyComponent FreeFree { get; } = SkyComponent.FromLaw(
        "free-free", [],
        (at, _) => at.Gigahertz * at.Gigahertz * (at.Gigahertz < 20
            ? SedShapes.FreeFree(at.Gigahertz, 20)
            : SedShapes.PowerLaw(at.Gigahertz, 20, SedShapes.FreeFreeIndex)),
        isPolarized: false);

    /// <summary>The temperature at WMAP's and Planck's frequencies and at 408 MHz.</summary>
    public static SimulatedSky Survey(int seed, Galaxy? galaxy = null)
    {
        InstrumentChannel haslam = new(Frequency.FromGigahertz(0.408)) { NoiseMicrokelvinArcminutes = 3e7 };
        return Observe([.. Instrument.Planck.Channels, .. Instrument.Wmap.Channels, haslam], seed, galaxy ?? Galaxy, null);
    }

    /// <summary>LiteBIRD's fifteen channels, with Q and U.</summary>
    public static SimulatedSky LiteBird(int seed, double r = 0, Galaxy? galaxy = null) =>
        Observe(Instrument.LiteBird.Channels, seed, galaxy ?? Galaxy, new() { TensorToScalarRatio = r });

    /// <summary>Maps of a simulation as a sky whose channels state their frequencies and nothing else.</summary>
    public static SkyOptions FrequenciesOf(SimulatedSky sky) =>
        ReferenceSkies.At(sky.Instrument.Channels.Select(channel => channel.Frequency.Gigahertz));

    public static int ChannelAt(SimulatedSky sky, double gigahertz) =>
        sky.Instrument.Channels.Index().Single(channel => channel.Item.Frequency.Gigahertz == gigahertz).Index;

    /// <summary>The 60 % of the sky where some foregrounds are faintest.</summary>
    public static HealpixMap Faintest(IEnumerable<HealpixMap> parts) => SkyCuts.Faintest(
        parts.Select(part => part.Squared()).Aggregate((a, b) => a.Add(b)),
        0.6);

    private static SimulatedSky Observe(
        IEnumerable<InstrumentChannel> channels, int seed, Galaxy galaxy, PolarizationOptions? polarization) =>
        SimulatedSky.Simulate(new()
        {
            Nside = 64,
            Instrument = new(channels.Select(channel => channel with { Fwhm = s_beam })),
            Seed = seed,
            Galaxy = galaxy,
            Polarization = polarization,
        });

    // The data hold each foreground at 30, 100 and 353 GHz, from which its parameters follow. Those of spinning dust do not, so
    // its two populations have PySM's mean peaks, and their fractions are drawn.
    private static Galaxy Read()
    {
        (Template dust, Template synchrotron) = (Stored("d1", 353), Stored("s1", 30));
        (HealpixMap at30, HealpixMap at100, HealpixMap steeper) =
            (Stored("d1", 30).Map, Stored("d1", 100).Map, Stored("s1", 100).Map);
        HealpixMap kelvin = Tabulate(pixel => Bisection.TryFindRoot(
            trial => Index(at30, 30, pixel, trial) - Index(at100, 100, pixel, trial), 10, 40, 1e-9, 100, out double root)
                ? root
                : 20);
        return new()
        {
            Dust = dust,
            DustTemperature = kelvin,
            DustIndex = Tabulate(pixel => Index(at100, 100, pixel, kelvin[pixel])),
            Synchrotron = synchrotron,
            SynchrotronIndex = Tabulate(pixel => Math.Log(steeper[pixel] / synchrotron.Map[pixel], 100 / 30.0)),
            FreeFree = Stored("f1", 30),
            SpinningDust = Stored("a1", 30),
        };

        double Index(HealpixMap lower, double gigahertz, int pixel, double temperature) => Math.Log(
            lower[pixel] / dust.Map[pixel] / SedShapes.ModifiedBlackBody(gigahertz, 353, 0, temperature), gigahertz / 353);

        HealpixMap Tabulate(Func<int, double> valueOf) =>
            HealpixMap.Tabulate(dust.Map.Grid, unit: null, CoordinateFrame.Galactic, valueOf);

        static Template Stored(string model, int gigahertz)
        {
            StokesMap map = StokesMap.ReadFits(ReferenceSkies.PathOf($"pysm/{model}_{gigahertz:D3}GHz.fits"))
                .Select(part => part.WithUnit("uK_RJ"));
            return new(map.I!, Frequency.FromGigahertz(gigahertz)) { Polarization = model is "d1" or "s1" ? map : null };
        }
    }
}
