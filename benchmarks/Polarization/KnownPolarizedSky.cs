using Hgmca.Simulation;

namespace Hgmca.Benchmarks;

/// <summary>Q and U at several frequencies, and a scorer that knows their CMB.</summary>
internal sealed record KnownPolarizedSky(PolarizedSky Sky, StokesMap Cmb)
{
    private const int Nside = 128;

    public PolarizedScorer Scorer { get; } = new(Cmb);

    /// <summary>PySM's dust and synchrotron with no noise, plus an unlensed CMB up to ℓ = 2.5·nside.</summary>
    public static KnownPolarizedSky Pysm(int seed)
    {
        PolarizedHarmonics modes = PolarizedSpectra.ReadCamb(ReferenceSkies.PathOf("pysm/camb_lenspotentialCls.dat"))
            .UpTo(SphericalHarmonics.DefaultLmax(Nside))
            .Draw(seed);
        StokesMap cmb = new PolarizedHarmonics(modes.E, modes.B).Synthesize(Nside);
        IEnumerable<string> files = Directory.GetFiles(ReferenceSkies.PathOf("pysm-qu"), "*.fits").Order(StringComparer.Ordinal);
        return new(new(files.Select(file => StokesMap.ReadFits(file).Add(cmb))), cmb);
    }

    /// <summary>Our simulation of LiteBIRD's bands, beams and noise, with lensing and r = 0.01.</summary>
    public static KnownPolarizedSky LiteBird(ForegroundModel model)
    {
        SimulatedSky simulation = SimulatedSky.Simulate(new()
        {
            Nside = Nside,
            Instrument = Instrument.LiteBird,
            Galaxy = new() { Model = model },
            Polarization = new() { TensorToScalarRatio = 0.01 },
        });
        SimulatedPolarization stokes = simulation.Polarization!;
        return new(new(stokes.Maps.Select(map => map.WithoutI), simulation.SkyOptions), stokes.Cmb);
    }

    /// <summary>The mean C_ℓ from ℓ = 30 to 200, where the tensors' BB has its recombination bump.</summary>
    public static double MeanOverBump(PowerSpectrum spectrum) => spectrum.Values[30..201].ToArray().Average();

    public PolarizedScore Score(SeparationOptions? options = null) => Scorer.Score(PolarizedSolver.Fit(Sky, options).Apply(Sky));

    /// <summary>The score of one set of weights, with the least variance over the pixels of Q and U together.</summary>
    public PolarizedScore ScoreOfGlobalIlc()
    {
        // The two maps are laid side by side in a map of twice the nside, whose other half stays missing.
        var plain = new IlcOptions { Calibration = CalibrationMode.Off };
        IReadOnlyList<double> weights = IlcSolver.Fit(new(Sky.Maps.Select(map => new HealpixMap(
            [.. map.Q.Values, .. map.U.Values, .. Enumerable.Repeat(double.NaN, 2 * map.Q.Values.Length)]))), plain).Weights;
        return Scorer.Score(
            Sky.Maps.Zip(weights, (map, weight) => map.Select(column => column.Scale(weight)))
                .Aggregate((sum, map) => sum.Add(map)));
    }
}
