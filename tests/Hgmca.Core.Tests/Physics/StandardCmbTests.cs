namespace Hgmca.Core.Tests;

public class StandardCmbTests
{
    private const string Planck = """
        import camb
        planck = dict(H0=67.36, ombh2=0.02237, omch2=0.12, tau=0.0544, As=2.1e-9, ns=0.9649, mnu=0.06)

        """;

    [Test]
    public void TheLensedSpectraAreCambs()
    {
        const int Lmax = 3000;
        Peers.Results camb = Peers.CondaPython(
            Planck + $"for dl in camb.get_results(camb.set_params(**planck, lmax=4000)).get_lensed_scalar_cls({Lmax}, CMB_unit='muK').T: give(dl)");
        (double[] tt, double[] ee, double[] bb, double[] te) = (camb.Next<double>(), camb.Next<double>(), camb.Next<double>(), camb.Next<double>());
        PolarizedSpectra ours = StandardCmb.Spectra(Lmax, lensing: 1);

        Assert.That(Dl(ours.TT), Is.EqualTo(tt).Within(0.5).Percent);
        Assert.That(Dl(ours.EE), Is.EqualTo(ee).Within(0.5).Percent);
        Assert.That(Dl(ours.BB), Is.EqualTo(bb).Within(0.5).Percent);
        Assert.That(Enumerable.Range(2, Lmax - 1).Max(l => Math.Abs(ours.TE.Dl(l) - te[l]) / Math.Sqrt(tt[l] * ee[l])), Is.LessThan(0.002));
    }

    [Test]
    public void TheTensorsAreCambs()
    {
        double[] camb = Peers.CondaPython(
            Planck + """
            params = camb.set_params(
                **planck, r=1, nt=0, WantTensors=True, lmax=2000, max_l_tensor=2000, max_eta_k_tensor=12000, AccuracyBoost=2, lSampleBoost=2)
            params.WantScalars = params.DoLensing = False
            give(camb.get_results(params).get_tensor_cls(1000, CMB_unit='muK')[:, 2])
            """).Next<double>();

        Assert.That(Dl(new(StandardCmb.TensorB(1000))), Is.EqualTo(camb).Within(1).Percent);
    }

    // From a run of CAMB to ℓ = 26,000, which is too slow for a test.
    [TestCase(8000, 0.30422, 3.5322e-3, 2.7688e-3, -4.3407e-3)]
    [TestCase(12000, 0.14459, 1.5311e-3, 1.3790e-3, -1.8542e-3)]
    [TestCase(20000, 0.057923, 5.8660e-4, 5.6298e-4, -7.0098e-4)]
    public void TheTailsAreCambs(int l, double tt, double ee, double bb, double te)
    {
        PolarizedSpectra ours = StandardCmb.Spectra(HarmonicCoefficients.MaxLmax, lensing: 1);

        Assert.That(new[] { ours.TT.Dl(l), ours.EE.Dl(l), ours.BB.Dl(l), ours.TE.Dl(l) }, Is.EqualTo(new[] { tt, ee, bb, te }).Within(1).Percent);
        Assert.That(StandardCmb.TensorB(l)[l] / ours.BB[l], Is.InRange(1e-9, 0.003));
    }

    private static double[] Dl(PowerSpectrum spectrum) => [.. Enumerable.Range(0, spectrum.Lmax + 1).Select(spectrum.Dl)];
}
