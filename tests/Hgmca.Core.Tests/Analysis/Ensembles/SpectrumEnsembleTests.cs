namespace Hgmca.Core.Tests;

public class SpectrumEnsembleTests
{
    private static readonly LawSky s_toy = new();
    private static readonly SeparationModel s_model = new IlcOptions { Calibration = CalibrationMode.Off }.Fit(s_toy.Sky);
    private static readonly HealpixMap s_wholeSky = HealpixMap.FromFunction(s_toy.Cmb.Grid, _ => 1);

    [Test]
    public void TheMeanAndTheCovarianceAreTheClosedForms()
    {
        double[][] rows = [[1, 10], [2, 30], [6, 20]];

        var ensemble = new SpectrumEnsemble(
            [new(2, 9)], rows.Select(row => new Dictionary<string, IReadOnlyList<double>> { ["EE"] = row[..1], ["BB"] = row[1..] }));

        Assert.That((ensemble.Mean("EE").Dl[0], ensemble.Mean("BB").Dl[0], ensemble.Scatter("BB")[0]), Is.EqualTo((3.0, 20.0, 10.0)).Within(1e-12));
        Assert.That(ensemble.Covariance(), Is.EqualTo(new double[,] { { 7, 5 }, { 5, 100 } }).Within(1e-12));
        Assert.That(ensemble.Notes.Select(note => note.Code), Is.EqualTo(new[] { "few-simulations" }));
    }

    // The weights add up to one, so a CMB alone comes through whole.
    [Test]
    public void SkiesOfTheCmbHaveItsSpectrumAndCosmicVariance()
    {
        const int Skies = 100;
        var flat = new PowerSpectrum([.. Enumerable.Range(0, 41).Select(l => l < 2 ? 0 : 2 * Math.PI / (l * (l + 1.0)))]);

        SpectrumEnsemble ensemble = s_model.MeasureEach(
            Enumerable.Range(0, Skies).Select(seed => Sky(flat.Draw(seed).Synthesize(LawSky.Nside).WithUnit("uK_CMB"))), s_wholeSky,
            new() { BinEdges = [10, 20, 30] });

        double[] expected = [.. ensemble.Bins.Select(bin => Math.Sqrt(bin.Multipoles.Sum(l => 2.0 / (2 * l + 1))) / bin.Width)];
        Assert.That(ensemble.Mean("TT").Dl, Is.All.EqualTo(1).Within(3 * expected[0] / Math.Sqrt(Skies)));
        Assert.That(ensemble.Scatter("TT"), Is.EqualTo(expected).Within(22).Percent);
        Assert.That(ensemble.Notes, Is.Empty);

        static MultiFrequencySky Sky(HealpixMap cmb) => new(s_toy.Signals.Select(_ => cmb), LawSky.Options);
    }

    [Test]
    public void SkiesWithSplitsGiveTheirDebiasedSpectrumAndARepeatIsNamed()
    {
        MultiFrequencySky sky = MultiFrequencySky.FromSplits(Split(0), Split(20));

        SpectrumEnsemble ensemble = s_model.MeasureEach([sky, sky], s_wholeSky);

        Assert.That(ensemble.Mean("TT").Dl, Is.EqualTo(s_model.Separate(sky).MeasureSpectra(s_wholeSky)["TT"].Dl));
        Assert.That(ensemble.Notes.Select(note => note.Code), Has.One.EqualTo("repeated-simulation"));
        Assert.That(() => s_model.MeasureEach([sky], s_wholeSky), Throws.TypeOf<InvalidInputException>());

        static MultiFrequencySky Split(int seed) => new(s_toy.Signals.Select((map, i) => map.Add(LawSky.Noise(seed + i).Scale(30))), LawSky.Options);
    }
}
