using Hgmca.Simulation;

namespace Hgmca.Benchmarks;

/// <summary>Prints how the stated errors of a map compare with the real ones, for docs/methods/errors.md.</summary>
internal sealed class MapErrorReport(int seed)
{
    // Planck's four solutions differ by this many µK inside the common mask.
    private const double SmicaError = 1.5;

    private readonly List<(string Name, double Result, double Most)> _checks = [];

    /// <returns>Whether every target is met.</returns>
    public bool Print()
    {
        Markdown.Table("rms of the error over the stated one", "outside the mask", "in the plane", "median stated error");
        KnownSky paper = KnownSky.Paper(), planck = KnownSky.Planck(seed);
        var flawed = new FlawedPaperSky(paper, 5, seed);
        Check("the paper's sky with noise", flawed.Plain, paper);
        Check("with uneven 1/f noise", flawed.Uneven, paper);
        Check("with radio sources", flawed.Sources, paper);
        Check("our Planck simulation", planck.Sky, planck);
        Row("the paper's sky with gains off by 1 %", flawed.Gains(0.01), paper.Simulation.Cmb, paper.Simulation.Mask!);
        Row("by harmonic-ilc", flawed.Plain, paper.Simulation.Cmb, paper.Simulation.Mask!, new HarmonicIlcOptions());
        PrintLiteBird();
        double real = Row(
            "eight real channels, against SMICA", RealSky.Read(8), ReferenceSkies.Map("real-sky/smica_half.fits"),
            ReferenceSkies.Map("real-sky/common_mask.fits"), ofTruth: SmicaError).Masked;
        _checks.Add(("the real sky, as a factor from 1", Checks.FactorFromOne(real), 1.25));
        return Checks.AllMet(_checks);
    }

    private static (double Masked, double Plane) Row(
        string name, MultiFrequencySky sky, HealpixMap truth, HealpixMap mask, HarmonicIlcOptions? method = null,
        double ofTruth = 0)
    {
        var model = (SeparationModel)((SeparationOptions?)method ?? new HgmcaOptions()).CreateSolver().Fit(sky);
        HealpixMap map = model.Apply(sky);
        HealpixMap error = map.Subtract(truth.WithUnit(map.Unit).WithFrame(map.Frame)).RemoveDipole(mask);
        return Row(name, [error], MapErrors.Of(model, sky).Temperature!, mask, ofTruth);
    }

    private static (double Masked, double Plane) Row(
        string name, HealpixMap[] errors, ErrorBudget stated, HealpixMap mask, double ofTruth)
    {
        (double masked, double plane) = (Rms(isKept: true), Rms(isKept: false));
        Markdown.Row(name, $"{masked:F2}", $"{plane:F2}", $"{stated.Median:G3} µK");
        return (masked, plane);

        double Rms(bool isKept) => Math.Sqrt(errors
            .SelectMany(error => error.Storage.Select((value, i) =>
                mask.Storage[i] > 0.5 == isKept ? value / double.Hypot(stated.Total.Storage[i], ofTruth) : double.NaN))
            .Where(double.IsFinite).Average(pull => pull * pull));
    }

    private void PrintLiteBird()
    {
        SimulatedPolarization stokes = PysmSkies.LiteBird(seed).Polarization!;
        var sky = new PolarizedSky(stokes.Maps.Select(map => map.WithoutI));
        PolarizedModel model = PolarizedSolver.Fit(sky);
        Row(
            "LiteBIRD's Q and U", model.Apply(sky).Subtract(stokes.Cmb.WithoutI).Columns,
            MapErrors.OfPolarized(model, sky).Polarization!, PysmSkies.Faintest(sky.Maps[^1].Columns), ofTruth: 0);
    }

    private void Check(string name, MultiFrequencySky sky, KnownSky known)
    {
        (double masked, double plane) = Row(name, sky, known.Simulation.Cmb, known.Simulation.Mask!);
        _checks.AddRange(
            ($"{name}, as a factor from 1", Checks.FactorFromOne(masked), 1.25),
            ("the same in the plane", Checks.FactorFromOne(plane), 2));
    }
}
