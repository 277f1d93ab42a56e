namespace Hgmca.Healpix.Tests;

public sealed class TransferFunctionTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [TestCase("0 0\n1 0\n2 0\n3 0.5\n4 1\n")]
    [TestCase("# filter of 93 GHz\nell,T_ell\n2,0\n3,0.5\n4,1\n")]
    [TestCase("0\n0\n0\n0.5\n1\n")]
    [TestCase("ell T_ell^2\n2 0\n3 0.25\n4 1\n")]
    public void OneFilterInSeveralFormsIsOneFunction(string text)
    {
        TransferFunction read = Read(text);

        Assert.That(Enumerable.Range(0, 7).Select(l => read[l]), Is.EqualTo([0, 0, 0, 0.5, 1, 1, 1]));
        Assert.That(read.Warnings, Is.Empty);
    }

    [Test]
    public void AColumnThatIsNamedAsASpectrumGivesItsRootWithWarnings()
    {
        TransferFunction read = Read("ell EE BB\n2 0 0\n3 0.25 0.2\n4 1 1\n");

        Assert.That((read[3], read.Warnings.Count), Is.EqualTo((0.5, 2)));
    }

    [TestCase("0 0\n1 0\n2 -0.2\n3 1\n", "it is -0.2 at ell = 2")]
    [TestCase("0 0\n1 0\n2 50\n3 100\n", "its peak is 100")]
    [TestCase("0 1\n1 1\n", "it ends before ell = 2")]
    [TestCase("30 0.2\n50 0.8\n70 1\n", "for every ell")]
    public void WhatIsNoTransferFunctionIsRefused(string text, string cause) =>
        Assert.That(() => Read(text), Throws.TypeOf<InvalidInputException>().With.Message.Contain(cause).And.Message.Contain("filter.txt"));

    [Test]
    public void AHighPassIsASquaredSineAndComesBackFromItsFile()
    {
        var filter = TransferFunction.HighPass(10, 30);
        filter.WriteText(_folder["written.txt"], lmax: 50);

        Assert.That(new[] { filter[10], filter[15], filter[30], filter[999] }, Is.EqualTo([0, Math.Pow(Math.Sin(Math.PI / 8), 2), 1, 1]).Within(1e-15));
        Assert.That(TransferFunction.Read(_folder["written.txt"]), Is.EqualTo(filter));
    }

    [Test]
    public void MasterUndoesItOnAMaskedSkyAndRefusesBinsThatItEmpties()
    {
        var filter = TransferFunction.HighPass(10, 30);
        HealpixMap mask = HealpixMap.FromFunction(new(32), point => Math.Max(0, point.ToVector().Z));
        var estimator = new MasterEstimator(mask, new() { Transfer = filter, BinWidth = 11 });
        var flat = new PowerSpectrum([.. Enumerable.Range(0, 65).Select(l => l < 2 ? 0 : 2 * Math.PI / (l * (l + 1.0)))]);

        BinnedSpectrum[] spectra = [.. Enumerable.Range(0, 20).Select(seed =>
            estimator.Estimate(flat.Draw(seed).Filter([.. Enumerable.Range(0, 65).Select(l => filter[l])]).Synthesize(32)))];

        Assert.That(spectra[0].Bins[0].Lmin, Is.EqualTo(20));
        Assert.That(Enumerable.Range(0, 3).Select(bin => spectra.Average(spectrum => spectrum.Dl[bin])), Is.All.EqualTo(1).Within(0.08));
        Assert.That(() => new MasterEstimator(mask, new() { Transfer = filter, BinEdges = [2, 10, 40] }), Throws.TypeOf<InvalidInputException>());
    }

    private TransferFunction Read(string text)
    {
        File.WriteAllText(_folder["filter.txt"], text);
        return TransferFunction.Read(_folder["filter.txt"]);
    }
}
