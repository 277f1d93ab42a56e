namespace Hgmca.Core.Tests;

/// <summary>Tables that CAMB writes for WMAP's cosmology, which is further from the built-in one than most users' are.</summary>
public sealed class TheoryChecksTests
{
    private TemporaryFolder _folder;

    [OneTimeSetUp]
    public void WriteTables()
    {
        _folder = new();
        Peers.CondaPython(
            $$"""
            import camb
            def run(**settings):
                return camb.get_results(camb.set_params(
                    H0=70, ombh2=0.02264, omch2=0.1138, tau=0.089, As=2.2e-9, ns=0.972, r=1, WantTensors=True, **settings))
            def write(name, dl, header='L TT EE BB TE'):
                np.savetxt(os.path.join(r'{{_folder.Root}}', name), np.c_[np.arange(len(dl)), dl][2:], header=header)
            def tensors(**settings):
                return run(lmax=600, WantScalars=False, DoLensing=False, **settings).get_tensor_cls(600, CMB_unit='muK')
            results = run(nt=0, lmax=2000, lens_potential_accuracy=1)
            spectra = results.get_cmb_power_spectra(lmax=2000, CMB_unit='muK')
            lensed, tensor = spectra['lensed_scalar'], spectra['tensor']
            potential = results.get_lens_potential_cls(results.Params.max_l)[:, 0]
            ell = np.arange(len(potential))
            left = 1 - 0.9 * np.exp(-(ell / 1500) ** 2) * (ell > 20)
            write('delensed', results.get_lensed_cls_with_spectrum(potential * left, 2000, CMB_unit='muK'))
            for name, dl in dict(
                    lensed=lensed, tensor=tensor, total=spectra['total'], total001=lensed + 0.01 * tensor, total0001=lensed + 0.001 * tensor,
                    unlensed=spectra['unlensed_scalar'], unlensed_total=spectra['unlensed_total'], tensor01=0.1 * tensor,
                    short_tensor=tensor[:65], short_lensed=lensed[:65], short_unlensed=spectra['unlensed_scalar'][:800],
                    consistency=tensors(), blue=tensors(nt=0.3), pivot=tensor * 1.15, tensor_2pi=2 * np.pi * tensor,
                    lensed_2pi=2 * np.pi * lensed, lensed_relative=lensed / 2.7255 ** 2, lensed_nk=1e6 * lensed,
                    swapped=lensed[:, [0, 1, 1, 3]]).items():
                write(name, dl)
            write('unlensed_tt', spectra['unlensed_scalar'][:, 0], 'L TT')
            write('mislabelled', tensor, 'ell C_TT C_EE C_BB C_TE')
            scatter = 1 + np.random.default_rng(1).normal(size=2001) / np.sqrt(0.5 * (np.arange(2001) + 20))
            write('measured', lensed[:, 0] * scatter, 'L TT')
            """);
    }

    [OneTimeTearDown]
    public void RemoveTables() => _folder.Dispose();

    [TestCase("tensor")]
    [TestCase("short_tensor")]
    [TestCase("unlensed_total")]
    [TestCase("tensor01", "theory-amplitude", "a table for r = 0.098")]
    [TestCase("pivot", "theory-amplitude", "pivot")]
    [TestCase("tensor_2pi", "theory-amplitude", "2 pi")]
    [TestCase("consistency", "theory-shape", "tilt of about -0.1")]
    [TestCase("blue", "theory-shape", "tilt of about 0.")]
    [TestCase("total", "theory-kind", "total spectra")]
    [TestCase("total001", "theory-kind", "total spectra")]
    [TestCase("lensed", "theory-kind", "no tensors")]
    [TestCase("mislabelled", "theory-shape", "is D_ell, but was taken as C_ell")]
    [TestCase("swapped", "theory-shape", "neither")]
    public void ATensorTemplateIsNamedForWhatItIs(string name, string code = "", string cause = "") =>
        AssertNote(new TensorOptions { TensorSpectrum = Bandpowers.ReadTheory(_folder[name])["BB"] }.CheckSpectra(), name, code, cause);

    [TestCase("lensed")]
    [TestCase("short_lensed")]
    [TestCase("delensed")]
    [TestCase("total", "theory-kind", "total spectra")]
    [TestCase("total001", "theory-kind", "total spectra")]
    [TestCase("total0001", "theory-kind", "total spectra")]
    [TestCase("tensor", "theory-kind", "no lensing")]
    [TestCase("unlensed_total", "theory-kind", "no lensing")]
    [TestCase("lensed_2pi", "theory-amplitude", "times lensing's")]
    [TestCase("lensed_relative", "doubtful-file", "lack the factor T_CMB^2")]
    [TestCase("swapped", "theory-shape", "neither")]
    public void ALensingTemplateIsNamedForWhatItIs(string name, string code = "", string cause = "") =>
        AssertNote(new TensorOptions { LensingSpectrum = Bandpowers.ReadTheory(_folder[name])["BB"] }.CheckSpectra(), name, code, cause);

    [TestCase("lensed", 2000, true)]
    [TestCase("total", 2000, true)]
    [TestCase("measured", 2000, false)]
    [TestCase("unlensed", 200, false)]
    [TestCase("unlensed", 200, true, "theory-kind", "no lensing")]
    [TestCase("unlensed_total", 200, true, "theory-kind", "no lensing")]
    [TestCase("unlensed_tt", 1000, false, "theory-kind", "too sharp")]
    [TestCase("short_unlensed", 700, false, "theory-kind", "too sharp")]
    [TestCase("tensor", 200, false, "theory-kind", "tensors alone")]
    public void ATheoryOfTheSkyIsDoubtedWhereItMatters(string name, int lmax, bool usesB, string code = "", string cause = "") =>
        AssertNote(TheoryChecks.OfComparison(Bandpowers.ReadTheory(_folder[name]), lmax, usesB), name, code, cause);

    [TestCase("lensed", 0.01)]
    [TestCase("total001", 0)]
    [TestCase("tensor", 0)]
    [TestCase("total001", 0.01, "theory-kind", "already holds tensors")]
    [TestCase("unlensed", 0.01, "theory-kind", "no lensing")]
    public void ASimulationIsToldOfMissingLensingAndOfTensorsGivenTwice(string name, double r, string code = "", string cause = "") =>
        AssertNote(TheoryChecks.OfSimulation(Bandpowers.ReadTheory(_folder[name]), 160, r), name, code, cause);

    [TestCase("lensed_2pi", "lack the division by 2 pi")]
    [TestCase("lensed_nk", "nK^2")]
    public void TheReaderNamesAnotherUnit(string name, string cause) =>
        Assert.That(PowerSpectrum.ReadCamb(_folder[name]).Warnings, Has.One.StartsWith(_folder[name]).And.One.Contains(cause));

    [Test]
    public void PublishedTablesOfPlanck2018GetNoWarning()
    {
        PowerSpectrum Read(string name) => PolarizedSpectra.ReadCamb(ReferenceData.PathOf($"planck-files/Cls_Planck2018_{name}.fits")).BB;

        Assert.That(new TensorOptions { LensingSpectrum = Read("lensed_r0"), TensorSpectrum = Read("tensor_r1") }.CheckSpectra(), Is.Empty);
    }

    private void AssertNote(IEnumerable<Note> notes, string name, string code, string cause)
    {
        Note[] all = [.. notes];
        if (code == "")
        {
            Assert.That(all, Is.Empty);
            return;
        }

        Assert.That(all.Where(note => note.Code == code).Select(note => note.Message), Has.One.Contains(cause), string.Join("\n", all.AsEnumerable()));
        Assert.That(all.Select(note => note.Message), Has.All.StartWith(_folder[name]));
    }
}
