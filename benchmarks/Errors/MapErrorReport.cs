using Hgmca.Simulation;

namespace Hgmca.Benchmarks;

/// <summary>Prints how the stated errors of a map compare with the real ones, for docs/methods/errors.md.</summary>
internal sealed class MapErrorReport(int seed)
{
    // Planck's four solutions differ by this many µK inside the common mask.
    private const double SmicaError = 1.5;

    // The factors by which the stated error may be off, outside the mask and in the plane.
    private const double MaxFactor = 1.25, MaxPlaneFactor = 2;

    private readonly List<(string Name, double Result, double Max)> _checks = [], _controls = [];

    /// <returns>Whether every target is met.</returns>
    public bool Print()
    {
        Markdown.Table("rms of the error over the stated one", "outside the mask", "in the plane", "median stated error");
        KnownSky paper = KnownSky.Paper(), planck = KnownSky.Planck(seed);
        var flawed = new FlawedPaperSky(paper, 5, seed);
        CheckTemperature("the paper's sky with noise", flawed.Plain, paper);
        CheckTemperature("with uneven 1/f noise", flawed.Uneven, paper);
        CheckTemperature("with radio sources", flawed.Sources, paper);
        CheckTemperature("our Planck simulation", planck.Sky, planck);
        Row("the paper's sky with gains off by 1 %", flawed.Gains(0.01), paper.Simulation.Cmb, paper.Simulation.Mask!);
        Row("by harmonic-ilc", flawed.Plain, paper.Simulation.Cmb, paper.Simulation.Mask!, new HarmonicIlcOptions());
        PrintLiteBird();
        Pulls real = Row(
            "eight real channels, against SMICA", RealSky.Read(8), ReferenceSkies.Map("real-sky/smica_half.fits"),
            ReferenceSkies.Map("real-sky/common_mask.fits"), ofTruth: SmicaError);

        // SMICA's error dilutes a fault of the stated one, so this control needs a larger fault.
        CheckMasked("the real sky", real, wrongFactor: 2);
        return Checks.AllMet(_checks) & Checks.AllCaught(_controls);
    }

    private static Pulls Row(
        string name, MultiFrequencySky sky, HealpixMap truth, HealpixMap mask, HarmonicIlcOptions? method = null,
        double ofTruth = 0)
    {
        var model = (SeparationModel)((SeparationOptions?)method ?? new HgmcaOptions()).CreateSolver().Fit(sky);
        HealpixMap map = model.Apply(sky);
        HealpixMap error = map.Subtract(truth.WithUnit(map.Unit).WithFrame(map.Frame)).RemoveDipole(mask);
        return Row(name, [error], MapErrors.Of(model, sky).Temperature!, mask, ofTruth);
    }

    private static Pulls Row(string name, HealpixMap[] errors, ErrorBudget stated, HealpixMap mask, double ofTruth)
    {
        var pulls = new Pulls(errors, stated.Total, mask, ofTruth);
        Markdown.Row(name, $"{pulls.Rms(isKept: true):F2}", $"{pulls.Rms(isKept: false):F2}", $"{stated.Median:G3} µK");
        return pulls;
    }

    private void PrintLiteBird()
    {
        SimulatedPolarization stokes = PysmSkies.LiteBird(seed).Polarization!;
        var sky = new PolarizedSky(stokes.Maps.Select(map => map.WithoutI));
        PolarizedModel model = PolarizedSolver.Fit(sky);
        Pulls pulls = Row(
            "LiteBIRD's Q and U", model.Apply(sky).Subtract(stokes.Cmb.WithoutI).Columns,
            MapErrors.OfPolarized(model, sky).Polarization!, PysmSkies.Faintest(sky.Maps[^1].Columns), ofTruth: 0);
        Check("LiteBIRD's Q and U", pulls);
    }

    private void CheckTemperature(string name, MultiFrequencySky sky, KnownSky known) =>
        Check(name, Row(name, sky, known.Simulation.Cmb, known.Simulation.Mask!));

    private void Check(string name, Pulls pulls)
    {
        CheckMasked(name, pulls, wrongFactor: 1.6);
        _checks.Add(("the same in the plane", pulls.Factor(isKept: false), MaxPlaneFactor));
        _controls.Add(("in the plane, stated errors 2.5 times too small", pulls.Factor(isKept: false, 0.4), MaxPlaneFactor));
    }

    private void CheckMasked(string name, Pulls pulls, double wrongFactor)
    {
        _checks.Add(($"{name}, as a factor from 1", pulls.Factor(isKept: true), MaxFactor));
        double weaker = Math.Min(pulls.Factor(isKept: true, wrongFactor), pulls.Factor(isKept: true, 1 / wrongFactor));
        _controls.Add(($"{name}, stated errors {wrongFactor} times too large or too small", weaker, MaxFactor));
    }

    /// <summary>The errors of maps over the stated ones, to which the error of the truth itself is added.</summary>
    private sealed class Pulls(HealpixMap[] errors, HealpixMap stated, HealpixMap mask, double ofTruth)
    {
        public double Rms(bool isKept, double statedScale = 1) => Math.Sqrt(errors
            .SelectMany(error => error.Storage.Select((value, i) =>
                mask.Storage[i] > 0.5 == isKept ? value / double.Hypot(statedScale * stated.Storage[i], ofTruth) : double.NaN))
            .Where(double.IsFinite).Average(pull => pull * pull));

        public double Factor(bool isKept, double statedScale = 1) => Checks.FactorFromOne(Rms(isKept, statedScale));
    }
}
