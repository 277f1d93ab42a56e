namespace Hgmca.Healpix.Tests;

public class StokesFileTests
{
    // Each file holds I = 1, Q = 2 and U = 3 in healpy's convention, and decoys of 9.
    private const string Writer = """
        def write(path, names, values, units=None, **cards):
            columns = [fits.Column(name=n, format='E', array=np.full(12, v), unit=(units or {}).get(n)) for n, v in zip(names, values)]
            table = fits.BinTableHDU.from_columns(columns)
            table.header.update(dict(PIXTYPE='HEALPIX', ORDERING='RING', NSIDE=1, **cards))
            table.writeto(path)

        """;

    [Test]
    public void TheNamesOfRealFilesAreFound()
    {
        (string Arguments, bool HasI)[] forms =
        [
            ("['I_STOKES', 'Q_STOKES', 'U_STOKES', 'HITS', 'II_COV', 'QQ_COV', 'QU_COV'], [1, 2, 3, 9, 9, 9, 9], POLCCONV='COSMO'", true),
            ("['TEMPERATURE', 'Q-POLARISATION', 'U-POLARISATION', 'N_OBS'], [1, 2, -3, 9], POLCCONV='IAU'", true),
            ("['Stokes Q', 'Stokes U'], [2, -3], POLCONV='iau '", false),
            ("['U', 'q', 'T'], [3, 2, 1]", true),
            ("['I_RMS', 'Q_RMS', 'U_RMS', 'I_MEAN', 'Q_MEAN', 'U_MEAN'], [9, 9, 9, 1, 2, 3]", true),
            ("['SIGNAL', 'QPOLARIZATION', 'UPOLARIZATION'], [1, 2, 3]", true),
            ("['Q_ML', 'U_ML', 'TMASK', 'Q_STOKES_INP', 'U_STOKES_INP'], [2, 3, 9, 9, 9]", false),
            ("['col0', 'col1', 'col2'], [1, 2, 3]", true),
        ];
        using var folder = new TemporaryFolder();
        Peers.Python(Writer + string.Join('\n', forms.Select((form, i) => $"write(r'{folder[$"{i}.fits"]}', {form.Arguments})")));

        foreach ((int i, (string arguments, bool hasI)) in forms.Index())
        {
            StokesMap map = StokesMap.ReadFits(folder[$"{i}.fits"]);
            Assert.That(map.Columns.Select(column => column.Mean()), Is.EqualTo(hasI ? [1, 2, 3] : (double[])[2, 3]), arguments);
        }
    }

    [Test]
    public void WhatCouldBeMisreadIsRefused()
    {
        (string Arguments, string Column, string Cause)[] forms =
        [
            ("['TEMPERATURE', 'N_OBS'], [1, 9]", null, "Stokes Q and U"),
            ("['II', 'IQ', 'IU'], [9, 9, 9]", null, "Stokes Q and U"),
            ("['Q', 'U'], [2, 3], POLCCONV='GALACTIC'", null, "COSMO or IAU"),
            ("['Q', 'U'], [2, 3], POLCCONV='COSMO', POLCONV='IAU'", null, "both COSMO and IAU"),
            ("['Q', 'U'], [2, 3], dict(Q='K', U='mK')", null, "one unit"),
            ("['Q', 'U'], [2, 3]", "Q", "two or three"),
            ("['Q', 'U'], [2, 3]", "1+1", "two or three"),
            ("['Q', 'U'], [2, 3]", "I+Q+U", "two or three"),
        ];
        using var folder = new TemporaryFolder();
        Peers.Python(Writer + string.Join('\n', forms.Select((form, i) => $"write(r'{folder[$"{i}.fits"]}', {form.Arguments})")));

        foreach ((int i, (_, string column, string cause)) in forms.Index())
        {
            Assert.That(
                () => StokesMap.ReadFits(folder[$"{i}.fits"], new() { Column = column }),
                Throws.TypeOf<InvalidInputException>().With.Message.Contains(cause).And.Message.Contains($"{i}.fits"));
        }
    }

    [Test]
    public void ColumnsMayBeChosenAndShareAUnit()
    {
        using var folder = new TemporaryFolder();
        Peers.Python(Writer + $"write(r'{folder["a.fits"]}', ['I_STOKES', 'Q_STOKES', 'U_STOKES', 'A', 'B'], [1, 2, 3, 4, 5], dict(I_STOKES='K_CMB'))");

        Assert.That(Read("q + u").Columns.Select(map => (map.Mean(), map.Unit)), Is.EqualTo([(2.0, "K_CMB"), (3.0, "K_CMB")]));
        Assert.That(Read("1+b+A").Columns.Select(map => (map.Mean(), map.Unit)), Is.EqualTo([(1.0, "K_CMB"), (5.0, "K_CMB"), (4.0, "K_CMB")]));

        StokesMap Read(string column) => StokesMap.ReadFits(folder["a.fits"], new() { Column = column });
    }

    [TestCase("pysm-qu/map_d1s1_equ_093ghz_r7_uKcmb_qu.fits", "None")]
    [TestCase("pysm/d1_353GHz.fits", "None")]
    [TestCase("healpy/justq_gal2ecl.fits.gz", "None")]
    [TestCase("fits-forms/same_planck_hfi_layout.fits", "(0, 1, 2)")]
    public void RealFilesReadAsInHealpy(string name, string fields)
    {
        string path = ReferenceData.PathOf(name);

        StokesMap map = StokesMap.ReadFits(path).Select(one => one.Reorder(PixelOrdering.Ring));

        Assert.That(
            map.Columns.SelectMany(one => one.Storage), Is.EqualTo(Peers.Python($"give(hp.read_map(r'{path}', field={fields}))").Next<double>()).Within(0));
    }

    [Test]
    public void APartialSkyInTheIausConventionIsRead()
    {
        using var folder = new TemporaryFolder();
        Peers.Python(
            $"""
            maps = np.arange(576.).reshape(3, 192)
            maps[:, 5:150] = hp.UNSEEN
            hp.write_map(r'{folder["a.fits"]}', maps, partial=True, nest=True, extra_header=[('POLCCONV', 'IAU')])
            """);

        StokesMap map = StokesMap.ReadFits(folder["a.fits"]);

        Assert.That((map.I[4], map.Q[4], map.U[4], map.U.MissingCount, map.U.Ordering), Is.EqualTo((4.0, 196.0, -388.0, 145L, PixelOrdering.Nested)));
    }

    [Test]
    public void OurFilesAreValidAndHealpyReadsThem([Values] bool withI)
    {
        using var folder = new TemporaryFolder();
        StokesMap map = StokesMap.Of(Seeded.NoiseStokes(4, 1).Select(one => one.WithUnit("uK_CMB")).Columns[(withI ? 0 : 1)..]);

        map.WriteFits(folder["a.fits"]);

        Peers.FitsVerify(folder["a.fits"]);
        Peers.Results healpy = Peers.Python(
            $"""
            maps, header = hp.read_map(r'{folder["a.fits"]}', field=None, h=True)
            assert dict(header)['POLCCONV'] == 'COSMO'
            give(maps)
            """);
        Assert.That(healpy.Next<double>(), Is.EqualTo(map.Columns.SelectMany(one => one.Storage)));
        Assert.That(StokesMap.ReadFits(folder["a.fits"]).Columns.Select(one => one.Storage), Is.EqualTo(map.Columns.Select(one => one.Storage)));
    }

    [Test]
    public void MapsThatDoNotBelongTogetherAreRefused()
    {
        HealpixMap map = Seeded.NoiseMap(4, 1).WithFrame(CoordinateFrame.Galactic);

        Assert.That(() => new StokesMap(map, Seeded.NoiseMap(2, 1)), Throws.ArgumentException);
        Assert.That(() => new StokesMap(map, map.WithUnit("K")), Throws.ArgumentException);
        Assert.That(() => new StokesMap(map.WithFrame(CoordinateFrame.Ecliptic), map, map), Throws.ArgumentException);
        Assert.That(() => new PolarizedHarmonics(Seeded.WhiteField(4, 1), Seeded.WhiteField(5, 1)), Throws.ArgumentException);
        Assert.That(new StokesMap(map, map.Reorder(PixelOrdering.Nested)).U.Storage, Is.EqualTo(map.Storage));
    }
}
