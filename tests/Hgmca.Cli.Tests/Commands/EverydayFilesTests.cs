using Hgmca.Core;

namespace Hgmca.Cli.Tests;

/// <summary>The same sky in the forms in which people have it.</summary>
public sealed class EverydayFilesTests
{
    private const string Maps = "sky/map_30GHz.fits sky/map_70GHz.fits sky/map_100GHz.fits sky/map_353GHz.fits";
    private const string Fit = "--method harmonic-ilc --no-calibrate";
    private const int Nside = 16;

    private TemporaryFolder _folder;
    private HealpixMap[] _channels;
    private HealpixMap _plain;

    [OneTimeSetUp]
    public void WriteInputs()
    {
        _folder = new();
        Directory.CreateDirectory(_folder["sky"]);
        _channels = [.. new ToySky(Nside).Channels[1..5].Select(map => map.WithUnit("uK").WithFrame(CoordinateFrame.Galactic))];
        foreach ((int i, string path) in Maps.Split(' ').Index())
        {
            _channels[i].WriteFits(_folder[path]);
            _channels[i].Analyze(2 * Nside).Coefficients.WriteFits(_folder[$"alm{i}.fits"]);
            File.WriteAllText(_folder[$"beam{i}.txt"], string.Join('\n', Beam.Gaussian(Angle.FromDegrees(1)).ToWindow(50).Select(b => $"{b:R}")));
        }

        Cut(point => Math.Abs(point.ToVector().Z) > 0.34, Nside).WriteFits(_folder["sky/mask.fits"]);
        Cut(point => point.Phi > 1, 2 * Nside).WriteFits(_folder["wedge.fits"]);
        _channels[1].ToFrame(CoordinateFrame.Equatorial).WriteFits(_folder["equatorial.fits"]);
        _plain = Separate(Maps);
    }

    [OneTimeTearDown]
    public void RemoveInputs() => _folder.Dispose();

    [TestCase("sky/")]
    [TestCase("sky/map_*GHz.fits")]
    [TestCase("s?y/map_*.fits")]
    [TestCase("alm?.fits")]
    [TestCase("alm0.fits sky/map_70GHz.fits alm2.fits alm3.fits")]
    [TestCase(Maps + " --beam beam*.txt")]
    [TestCase(Maps + " --frame galactic")]
    public void EveryFormOfTheSkyGivesTheSameMap(string maps) =>
        Assert.That(Difference.Rms(Separate(maps).Values, _plain.Values), Is.LessThan(1e-3));

    [Test]
    public void AFolderGivesItsChannelsByFrequencyAndSaysWhatItLeftOut()
    {
        Outcome outcome = Run($"separate sky/ {Fit} --freq 30,70,100,353 --out sky/result.fits"), again = Run($"separate sky/ {Fit} --out sky/result.fits");
        File.Delete(_folder["sky/result.fits"]);

        Assert.That(outcome.Error, Does.Contain("not taken as channels: mask.fits.").And.Not.Contain("taken to be at"));
        Assert.That(again, Has.Property("Status").Zero.And.Property("Error").Contains("mask.fits, result.fits"));
    }

    [Test]
    public void MixedFramesAreRefusedUnlessOneIsNamedAndAModelRemembersIt()
    {
        string mixed = Maps.Replace("sky/map_70GHz.fits", "equatorial.fits");
        Run($"separate {mixed} --out no.fits").AssertRefused("(--frame)");

        HealpixMap rotated = Separate($"{mixed} --frame galactic --model model.fits");
        Run($"apply model.fits {mixed} --out applied.fits");

        Assert.That(rotated.Frame, Is.EqualTo(CoordinateFrame.Galactic));
        Assert.That(Difference.Rms(rotated.Values, _plain.Values), Is.LessThan(1e-3));
        Assert.That(HealpixMap.ReadFits(_folder["applied.fits"]).Values.ToArray(), Is.EqualTo(rotated.Values.ToArray()));
    }

    [Test]
    public void TheMaskIsRotatedWithTheMaps()
    {
        const string Masked = $"{Maps} --mask sky/mask.fits --mask-weight 0";
        HealpixMap galactic = Separate(Masked), back = Separate($"{Masked} --frame ecliptic").ToFrame(CoordinateFrame.Galactic);

        Assert.That(Difference.Rms(back.Values, galactic.Values), Is.LessThan(0.3 * Difference.Rms(_plain.Values, galactic.Values)));
    }

    [Test]
    public void TheResultCanHaveAnotherNside([Values(8, 32)] int nside)
    {
        int lmax = 5 * Math.Min(nside, Nside) / 2;
        HealpixMap expected = _plain.Analyze().Coefficients.Filter(Beam.None.ToWindow(lmax)).Synthesize(nside);

        Assert.That(Difference.Rms(Separate($"{Maps} --out-nside {nside}").Values, expected.Values), Is.LessThan(1e-4));
    }

    [Test]
    public void RepeatedMasksAreMultipliedAndTheSkyFractionIsPrinted()
    {
        HealpixMap both = HealpixMap.ReadFits(_folder["wedge.fits"]).Mask(HealpixMap.ReadFits(_folder["sky/mask.fits"]).Resample(2 * Nside)).FillMissing(0);
        both.WriteFits(_folder["both.fits"]);

        foreach (string command in new[] { $"separate {Maps} {Fit} --out o.fits", "spectrum alm1.fits --out o.txt", "plot sky/map_70GHz.fits --out o.png" })
        {
            // A spectrum prints what it uses, which lacks each of the map's pixels that is partly cut.
            double fraction =
                command.StartsWith("spectrum", StringComparison.Ordinal) ? both.Resample(Nside).Values.Count(1.0) / (12.0 * Nside * Nside) : both.Mean();
            Assert.That(
                Run($"{command} --mask sky/mask.fits --mask wedge.fits").Output, Does.Contain("sky fraction").And.Contain($"{fraction:F4}"), command);
        }

        Assert.That(
            Separate($"{Maps} --mask sky/mask.fits --mask wedge.fits").Values.ToArray(), Is.EqualTo(Separate($"{Maps} --mask both.fits").Values.ToArray()));
        Assert.That(
            Run("score sky/map_70GHz.fits --truth sky/map_100GHz.fits --mask both.fits", overwrite: false).Error,
            Does.Contain($"sky fraction {both.Mean():F4}"));
    }

    [Test]
    public void AFileOfSeveralMasksIsListed()
    {
        OutputColumn[] columns = [new("GAL020", 'J', p => p % 5 == 0 ? 1 : 0), new("GAL099", 'J', _ => 1), new("N_OBS", 'J', _ => 7)];
        FitsOutput.Write(_folder["gal.fits"], false, [], [new("MASKS", 12 * Nside * Nside, columns, [new("ORDERING", "RING", "")])], default);

        Outcome first =
            Run("spectrum alm1.fits --mask gal.fits --out o.txt"), chosen = Run("spectrum alm1.fits --mask gal.fits --mask-column GAL099 --out o.txt");

        Assert.That(first.Error, Does.StartWith("hgmca: warning:").And.Contain("1 GAL020, 2 GAL099, and GAL020 is taken"));
        Assert.That(first.Output, Does.Contain("sky fraction 0.2002"));
        Assert.That(chosen, Has.Property("Error").Empty.And.Property("Output").Contains("sky fraction 1.0000"));
    }

    [Test]
    public void ASpectrumIsTheSameOfCoefficientsWithHitsAsWeightsAndWithTheSolarDipole()
    {
        HealpixMap mask = HealpixMap.ReadFits(_folder["sky/mask.fits"]);
        HealpixMap hits = HealpixMap.FromFunction(mask.Grid, point => mask.Interpolate(point) * Math.Round(3000 + 2000 * Math.Cos(point.Phi)));
        hits.WriteFits(_folder["hits.fits"]);
        hits.Scale(1e-4).WriteFits(_folder["weights.fits"]);
        _channels[1].Add(HealpixMap.FromFunction(mask.Grid, point => 1000 + 3362 * point.ToVector().Y)).WriteFits(_folder["dipole.fits"]);

        Assert.That(Spectrum("alm1.fits"), Is.EqualTo(Spectrum("sky/map_70GHz.fits --lmax 32")).Within(1e-5));
        Assert.That(Spectrum("alm1.fits --cross sky/map_70GHz.fits"), Is.EqualTo(Spectrum("alm1.fits")).Within(1e-5));
        Assert.That(Spectrum("dipole.fits --mask hits.fits --bin-width 8"), Is.EqualTo(Spectrum("alm1.fits --mask weights.fits --bin-width 8")).Within(1e-5));
        Run("spectrum alm1.fits --mask dipole.fits --out o.txt").AssertRefused("dipole.fits: its values run");
        Run("spectrum alm1.fits --lmax 33 --out o.txt").AssertRefused("end at ell = 32");
    }

    [Test]
    public void ConvertMakesAMapOfCoefficientsAndRefusesAnotherChannelsBandpass()
    {
        File.WriteAllText(_folder["band.txt"], "190 1\n230 1\n");

        Run("convert alm1.fits --out made.fits");

        Assert.That(Difference.Rms(HealpixMap.ReadFits(_folder["made.fits"]).Values, _channels[1].Values), Is.LessThan(1e-5));
        Run("convert alm1.fits --freq 70 --bandpass band.txt --out-unit uK_RJ --out o.fits").AssertRefused("around 210 GHz");
    }

    [Test]
    public void PolarisedCoefficientsServeAsTheirMapsDo()
    {
        PolarizedHarmonics[] fields =
            [.. Enumerable.Range(0, 2).Select(i => new PolarizedHarmonics(Seeded.WhiteField(20, i), Seeded.WhiteModes(20, i).E, Seeded.WhiteModes(20, i).B))];
        foreach ((int i, PolarizedHarmonics one) in fields.Index())
        {
            one.WriteFits(_folder[$"teb{i}.fits"]);
            one.Synthesize(8).WriteFits(_folder[$"iqu{i}.fits"]);
        }

        Run($"separate teb?.fits --pol {Fit} --out from_teb.fits");
        Run($"separate iqu?.fits --pol {Fit} --out from_iqu.fits");

        Assert.That(
            StokesMap.ReadFits(_folder["from_teb.fits"]).U.Values.ToArray(), Is.EqualTo(StokesMap.ReadFits(_folder["from_iqu.fits"]).U.Values.ToArray()));
        Assert.That(Spectrum("teb0.fits --pol", "C_BB"), Is.EqualTo(PowerSpectrum.Of(fields[0].B).Values.ToArray()).Within(1e-9));
    }

    [Test]
    public void AUnitThatLostItsMicroSignIsRefusedUntilItIsStated()
    {
        _channels[1].WithUnit("?K").WriteFits(_folder["lost.fits"]);

        Run("spectrum lost.fits --out o.txt").AssertRefused("its unit '?K' has a character that belongs to no unit");
        Run("separate lost.fits sky/map_30GHz.fits --out o.fits").AssertRefused("its unit '?K' has a character");
        Assert.That(Spectrum("lost.fits --unit \u00B5K"), Is.EqualTo(Spectrum("sky/map_70GHz.fits")));
    }

    [Test]
    public void AFailedChecksumReachesTheUserAndTheModel()
    {
        byte[] bytes = File.ReadAllBytes(_folder["sky/map_70GHz.fits"]);
        "DATASUM = '12345   '"u8.CopyTo(bytes.AsSpan(bytes.AsSpan().IndexOf("OBJECT  = "u8)));
        File.WriteAllBytes(_folder["changed.fits"], bytes);

        foreach (string command in new[] { $"separate changed.fits sky/map_30GHz.fits {Fit} --out o.fits --model m.fits", "spectrum changed.fits --out o.txt" })
        {
            Assert.That(Run(command).Error.Split('\n'), Has.One.Match("^hgmca: warning: .*changed.fits: extension 1 fails its checksum"), command);
        }

        Assert.That(SeparationModel.ReadFits(_folder["m.fits"]).Warnings, Has.One.Contains("DATASUM"));
    }

    [TestCase("seperate alm0.fits", "'seperate' is not a command. Did you mean 'separate'?")]
    [TestCase("separate sky/ --mehtod ilc --out o.fits", "'--mehtod' is not an option. Did you mean '--method'?")]
    [TestCase("spectrum --bin_width=3 alm0.fits --out o.txt", "'--bin_width' is not an option. Did you mean '--bin-width'?")]
    [TestCase("simulate -nside 4 --out o/", "'-nside' is not an option. Did you mean '--nside'?")]
    [TestCase("separate sky/ --banana --out o.fits", "'--banana' is not an option. See")]
    [TestCase("separate alm?.fits --freq 23 90 120 150 --out o.fits", "Write --freq 23,90,120,150.")]
    [TestCase("separate --fwhm 60, 30, 20,10 alm?.fits --out o.fits", "Write --fwhm 60,30,20,10.")]
    [TestCase("simulate --freq 23 90 120 --out o/", "Write --freq 23,90,120.")]
    [TestCase("separate alm?.fits --unit K mK uK uK --out o.fits", "Write --unit K,mK,uK,uK.")]
    [TestCase("separate alm?.fits --beam beam0.txt beam1.txt beam2.txt beam3.txt --out o.fits", "beam3.txt, or put the pattern in quotes.")]
    [TestCase("separate alm?.fits --beam-extension 2 --out o.fits", "Give --beam too")]
    [TestCase("separate none*.fits --out o.fits", "no file matches this pattern")]
    [TestCase("separate alm?.fits --out alm2.fits", "named twice")]
    [TestCase("separate sky/map_*.fits --out sky/../sky/map_30GHz.fits", "named twice")]
    public void AMessageNamesTheRealCause(string line, string cause) => Run(line).AssertRefused(cause);

    [TestCase($"separate {Maps} {Fit} --out map.png", "map.png: this file is FITS")]
    [TestCase("spectrum alm0.fits --quiet --out cl.pdf", "cl.pdf: this file is text")]
    public void AnOutputWhoseNameMisleadsGetsAWarning(string line, string warning) =>
        Assert.That(Run(line), Has.Property("Status").Zero.And.Property("Error").Match($"hgmca: warning: .*{warning}"));

    [Test]
    public void ASimulationNeverReplacesItsTemplate([Values("", "link/")] string through)
    {
        string folder = $"sim{through.Length}/";
        Run($"simulate --nside 8 --freq 90,353 --out {folder}");
        Directory.CreateSymbolicLink(_folder[$"link{through.Length}"], _folder[folder]);
        string template = $"{(through == "" ? folder : $"link{through.Length}/")}dust_353GHz.fits";
        byte[] before = File.ReadAllBytes(_folder[template]);

        Run($"simulate --nside 8 --freq 90,353 --dust {template}@353 --quiet --out {folder}").AssertRefused("dust_353GHz.fits: this file is also an input");

        Assert.That(File.ReadAllBytes(_folder[template]), Is.EqualTo(before));
    }

    [TestCase("# ell B_ell\n0 1\n1 0.9\n", "2 B_ell: 2 values, 0.9 to 1")]
    [TestCase("name,GLON,GLAT\nTau A,184.6,-5.8\nCas A,111.7,-2.1\n", "a catalogue of 2 sources, Galactic")]
    public void InfoDescribesText(string text, string description)
    {
        File.WriteAllText(_folder["table.txt"], text);

        Assert.That(Run("info table.txt", overwrite: false).Output, Does.Contain(description));
    }

    [Test]
    public void ACheckpointOfAFinishedRunIsCalledThat()
    {
        const string Line = $"separate {Maps} --method gmca --no-calibrate --sweeps 20 --checkpoint saved.fits --out o.fits";
        Run(Line);

        Run($"{Line} --seed 5").AssertRefused("left by a finished fit with other options. It differs in SEED: 0, not 5. Delete it");
    }

    [Test]
    public void EveryFileOfPlanckWorksInItsPlace()
    {
        string planck =
            Path.GetDirectoryName(ReferenceData.PathOf("planck-files/LFI_RIMO_R3.31.fits")), info = Run($"info {planck}/*", overwrite: false).Output;
        string lfi = $"{planck}/LFI_RIMO_R3.31.fits", hfi = $"{planck}/HFI_RIMO_R3.00.fits", spectra = $"{planck}/COM_PowerSpect_CMB";
        string[] lines =
        [
            $"separate {Maps} {Fit} --freq 30,70,100,353 --out o.fits --bandpass {lfi},{lfi},{hfi},{hfi} --bandpass-extension ,,,BANDPASS_PSB353 "
                + $"--beam {lfi},{lfi},{planck}/Bl_T_R3.01_fullsky_100x100.fits,{planck}/Bl_T_R3.01_fullsky_353x353.fits",
            $"spectrum {planck}/HFI_SkyMap_857_128_R2.00_NESTED.fits --freq 857 --bandpass {hfi} --lmax 30 --out o.txt",
            $"spectrum alm0.fits --beam {lfi} --beam-extension BEAMWF_044X044 --out o.txt",
            $"simulate --nside 8 --pol --camb {planck}/Cls_Planck2018_lensed_r0.fits --no-components --out lensed/",
            $"simulate --nside 8 --pol --camb {planck}/Cls_Planck2018_tensor_r1.fits --no-components --out tensors/",
            $"plot {spectra}-TT-full_R3.01.txt --camb {Directory.GetFiles(planck, "*theory*")[0]} --out o.png",
        ];

        Assert.That(lines.Select(line => Run($"{line} --quiet")).Select(outcome => (outcome.Status, outcome.Error)), Is.All.EqualTo((0, "")));
        Assert.That(info, Does.Contain("28 BEAMWF_030X030: 2049 rows of BL").And.Contain("1 PCCS2_f030: 1560 rows").And.Contain("2 Dl: 2507 values"));
        Assert.That(info.Split('\n').Count(line => line.StartsWith(planck, StringComparison.Ordinal)), Is.EqualTo(Directory.GetFiles(planck).Length));
    }

    private static HealpixMap Cut(Func<SkyDirection, bool> keeps, int nside) =>
        HealpixMap.FromFunction(new(nside), point => keeps(point) ? 1 : 0).WithFrame(CoordinateFrame.Galactic);

    private HealpixMap Separate(string arguments)
    {
        Outcome outcome = Run($"separate {arguments} {Fit} --lmax 32 --out result.fits");
        Assert.That(outcome.Status, Is.Zero, outcome.Error);
        return HealpixMap.ReadFits(_folder["result.fits"]);
    }

    private double[] Spectrum(string arguments, string column = "C_ell")
    {
        Assert.That(Run($"spectrum {arguments} --quiet --out cl.txt"), Is.EqualTo(new Outcome(0, "", "")));
        return new MultipoleFile(_folder["cl.txt"], null, "").Choose(column, _ => false).Values;
    }

    private Outcome Run(string line, bool overwrite = true) => Outcome.Run(
    [
        .. line.Split(' ').Select(word => char.IsLetter(word[0]) && (word.Contains('/') || word.Contains('.')) ? _folder[word] : word),
        .. overwrite ? ["--overwrite"] : Array.Empty<string>(),
    ]);
}
