namespace Hgmca.Healpix.Tests;

public class TemplateTests
{
    private const int Nside = 32;

    private static readonly PolarizedSpectra s_theory = new(Falling(100, -2), Falling(1, -2), Falling(0.3, -2), Falling(5, -2));
    private static readonly HealpixMap s_mask = HealpixMap.FromFunction(new(Nside), point => point.Theta < 1.2 ? 1 : 0).Apodize(Angle.FromDegrees(15));

    // Templates whose power lies in the first bin take much of the sky's from it.
    private static readonly StokesMap[] s_templates =
        [.. Enumerable.Range(100, 8).Select(seed => new PolarizedSpectra(Band(), Band(), Band()).Draw(seed).Synthesize(Nside))];

    private static readonly MasterOptions s_plain = new() { BinEdges = [12, 22, 32, 42] };
    private static readonly MasterOptions s_options = s_plain with { Templates = [.. s_templates.Select(map => map.I)], PolarizedTemplates = s_templates };

    [Test]
    public void TheSpectraAreNaMastersLessItsDeprojectionBias()
    {
        StokesMap sky = Contaminated(1).WithoutI;

        Bandpowers spectra = new PolarizedMasterEstimator(s_mask, s_options).Measure(sky);

        Peers.Results peer = Peers.CondaPython(
            """
            import pymaster as nmt
            mask, sky, templates = inputs[0], inputs[1].reshape(2, -1), inputs[2].reshape(8, 2, -1)
            edges = np.r_[2:83:10, 96]
            field = nmt.NmtField(mask, sky, templates=templates)
            coupling = nmt.NmtWorkspace.from_fields(field, field, nmt.NmtBin.from_edges(edges[:-1], edges[1:], is_Dell=True))
            masked = nmt.compute_coupled_cell(field, field)
            guess = masked / np.mean(mask ** 2) * np.c_[[1, 0, 0, 1]]
            for bias in nmt.deprojection_bias(field, field, guess), 0 * masked:
                give(coupling.decouple_cell(masked, cl_bias=bias)[[0, 3, 1], 1:4])
            """,
            s_mask.Storage, [.. sky.Q.Values, .. sky.U.Values], [.. s_templates.SelectMany(map => map.Q.Storage.Concat(map.U.Storage))]);
        string[] names = ["EE", "BB", "EB"];
        double[] ours = [.. names.SelectMany(name => spectra[name].Dl)], errors = [.. names.SelectMany(spectra.Errors)];
        double MaxMiss(double[] theirs) => theirs.Select((value, i) => Math.Abs(value - ours[i]) / errors[i]).Max();
        Assert.That(MaxMiss(peer.Next<double>()), Is.LessThan(0.05));
        Assert.That(MaxMiss(peer.Next<double>()), Is.GreaterThan(0.2), "without the bias");
    }

    [Test]
    public void TheContaminantsGoAndTheSkysPowerStays()
    {
        (PolarizedMasterEstimator cleaning, PolarizedMasterEstimator plain) =
            (new(s_mask, s_options with { PureB = true }), new(s_mask, s_plain with { PureB = true }));

        BinnedPolarizedSpectra[] cleaned = [.. Enumerable.Range(0, 30).Select(seed => cleaning.Estimate(Contaminated(seed)))];

        BinnedPolarizedSpectra[] clean = [.. Enumerable.Range(0, 30).Select(seed => plain.Estimate(s_theory.Draw(seed).Synthesize(Nside)))];
        foreach ((int i, string name) in ((string[])["TT", "EE", "BB", "TE"]).Index())
        {
            double Mean(BinnedPolarizedSpectra[] all) => all.Average(spectra => spectra.Named[i].Spectrum.Dl[0]);
            Assert.That(Mean(cleaned), Is.EqualTo(Mean(clean)).Within(name == "TE" ? 5 : 3).Percent, name);
        }
    }

    [Test]
    public void ATemplateThatRepeatsAnotherChangesNothing()
    {
        HealpixMap sky = Contaminated(1).I;

        var twice = new MasterEstimator(s_mask, s_options with { Templates = [.. s_options.Templates, s_templates[0].I.Scale(3)] });

        Assert.That(twice.Estimate(sky).Dl, Is.EqualTo(new MasterEstimator(s_mask, s_options).Estimate(sky).Dl));
    }

    private static StokesMap Contaminated(int seed) =>
        s_theory.Draw(seed).Synthesize(Nside).Add(s_templates[1]).Subtract(s_templates[5].Select(map => map.Scale(7)));

    private static PowerSpectrum Band() => new([.. Enumerable.Range(0, 65).Select(l => l is >= 12 and < 22 ? 1.0 : 0)]);

    private static PowerSpectrum Falling(double level, double slope) => new([.. Enumerable.Range(0, 65).Select(l => l < 2 ? 0 : level * Math.Pow(l, slope))]);
}
