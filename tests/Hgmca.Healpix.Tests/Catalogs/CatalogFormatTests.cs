using System.Text;
using static Hgmca.Healpix.CoordinateFrame;

namespace Hgmca.Healpix.Tests;

public sealed class CatalogFormatTests
{
    private const string Sources = """
        import astropy.units as u, warnings
        from astropy.coordinates import SkyCoord, FK5
        from astropy.io import votable
        from astropy.table import Table, MaskedColumn
        warnings.simplefilter('ignore')
        c = SkyCoord([82.5, 300] * u.deg, [-0.5, 45] * u.deg)
        t = Table({'name': ['Cen A, core', 'b'], 'ra': c.ra.deg * u.deg, 'dec': c.dec.deg * u.deg})
        t['size'] = MaskedColumn([2.0, 0], mask=[False, True], unit='deg', meta={'unit': 'rad'})
        t['size'].description = "It's the radius, {unit: arcsec}, " + 'and so on ' * 20
        t['flux'] = MaskedColumn([0, 7], mask=[True, False], unit='mJy', dtype='i2')
        def sexagesimal():
            t['ra'], t['dec'] = c.ra.to_string(u.hour, sep=':', pad=True), c.dec.to_string(sep=' ', alwayssign=True, pad=True)
        def coordinate(coordinates):
            del t['ra'], t['dec']
            t['c'] = coordinates
        def vo(form):
            t['name'] = t['name'].astype(object)
            t.add_columns([np.ones((2, 3), 'f4'), [True, False], ['é', 'ab']], [0, 0, 0], names=['array', 'flag', 'note'])
            file = votable.from_table(t)
            file.get_first_table().get_field_by_id('flux').values.null = -99
            file.to_xml(path, tabledata_format=form)

        """;

    private const string Fields = """
        <FIELD name="x" ucd="pos.eq.ra;meta.main" ref="sys" datatype="char" arraysize="10*" unit='"h:m:s"'/>
        <FIELD name="y" ucd="pos.eq.dec;meta.main" ref="sys" datatype="char" arraysize="9" unit='"d:m:s"'/>
        """;

    private const string Rows = "<DATA><TABLEDATA><TR><TD>05 30 00.0</TD><TD>-00 30 00</TD></TR><TR><TD>20 00 00</TD><TD>+45 00</TD></TR></TABLEDATA></DATA>";
    private const string Table = $"<TABLE name='main'>{Fields}{Rows}</TABLE>";

    private const string Ipac = """
        \fixlen = T
        \EQUINOX = 'J2000'
        \ ra (deg)
        |  name|     ra|---dec-|   size|
        |  char| double| double|   real|
        |      |    deg|    deg| arcsec|
        |  null|   null|   null|   -999|
         3C 273    82.5    -0.5    90.0
                  300.0    45.0  -999.0
        """;

    private static readonly double[] s_degrees = [82.5, -0.5, 300, 45];

    private TemporaryFolder _folder;

    [SetUp]
    public void MakeFolder() => _folder = new();

    [TearDown]
    public void RemoveFolder() => _folder.Dispose();

    [TestCase("t.write(path, format='ascii.ecsv')")]
    [TestCase("t.write(path, format='ascii.ecsv', delimiter=',')")]
    [TestCase("t['ra'], t['dec'] = c.ra.hourangle * u.hourangle, c.dec.rad * u.rad; t.write(path, format='ascii.ecsv')")]
    [TestCase("sexagesimal(); t.write(path, format='ascii.ecsv')")]
    [TestCase("coordinate(c); t.write(path, format='ascii.ecsv')")]
    [TestCase("coordinate(c.galactic); t.write(path, format='ascii.ecsv')")]
    [TestCase("coordinate(c.barycentricmeanecliptic); t.write(path, format='ascii.ecsv')")]
    [TestCase("t['old'] = c.fk4; coordinate(c.fk5); t.write(path, format='fits')")]
    [TestCase("sexagesimal(); t.write(path, format='fits')")]
    [TestCase("sexagesimal(); t['long'] = np.zeros((2, 40000)); t.write(path, format='fits')")]
    [TestCase("""
        sexagesimal()
        columns = [fits.Column(n, 'A16', array=t[n]) for n in ('ra', 'dec')]
        columns += [fits.Column('size', 'F6.1', 'deg', '-1.0', array=[2, -1]), fits.Column('flux', 'I4', 'mJy', '-9', array=[-9, 7])]
        fits.TableHDU.from_columns(columns).writeto(path)
        """)]
    [TestCase("""
        del t['ra'], t['dec']
        t.add_columns([[5, 20], [30, 0], [0., 0], ['-', '+'], [0, 45], [30, 0]], names='RAh RAm RAs DE- DEd DEm'.split())
        t.write(path, format='fits')
        """)]
    [TestCase("t.write(path, format='ascii.ipac')")]
    [TestCase("sexagesimal(); t.write(path, format='ascii.ipac')")]
    [TestCase("vo('tabledata')")]
    [TestCase("vo('binary')")]
    [TestCase("vo('binary2')")]
    [TestCase("sexagesimal(); vo('binary2'); import gzip; data = open(path, 'rb').read(); open(path, 'wb').write(gzip.compress(data))")]
    public void EveryFormatThatAstropyWritesGivesTheSameSources(string write)
    {
        SourceCatalog sources = SourceCatalog.Read(WrittenByAstropy(write));

        Assert.That(Degrees(sources.ToFrame(Equatorial)), Is.EqualTo(s_degrees).Within(1e-4));
        Assert.That(sources.ColumnInArcminutes("size"), Is.EqualTo(new[] { 120, double.NaN }));
        Assert.That(sources.Column("flux"), Is.EqualTo(new[] { double.NaN, 7 }));
        Assert.That((sources.UnitOf("flux"), sources.Warnings.Count), Is.EqualTo(("mJy", 0)));
    }

    [TestCase("coordinate(c.fk4); t.write(path, format='ascii.ecsv')")]
    [TestCase("coordinate(c.transform_to(FK5(equinox='J1975'))); t.write(path, format='fits')")]
    [TestCase("t.meta['EQUINOX'] = 1950.0; t.write(path, format='ascii.ecsv')")]
    [TestCase("t.meta['RADESYS'] = 'FK4'; t.write(path, format='fits')")]
    [TestCase("t.meta['keywords'] = {'EQUINOX': {'value': 'B1950'}}; t.write(path, format='ascii.ipac')")]
    [TestCase("t['ra'].description = 'Right ascension (B1950)'; vo('binary')")]
    public void AnotherEquinoxIsRefusedHoweverItIsStated(string write)
    {
        string path = WrittenByAstropy(write);

        Assert.That(() => SourceCatalog.Read(path), Throws.TypeOf<InvalidInputException>().With.Message.Contains("not those of J2000"));
    }

    [TestCase($"<COOSYS ID='old' system='eq_FK4'/><COOSYS ID='sys' system='eq_FK5' equinox='2000.'/>{Table}", "")]
    [TestCase($"<TABLE><FIELD name='notes'/></TABLE><TABLE ID='t'>{Fields}</TABLE><TABLE ref='t'>{Rows}</TABLE>", "")]
    [TestCase($"{Table}<TABLE name='more'>{Fields}{Rows}</TABLE>", "tables 1 main, 2 more all have positions")]
    [TestCase($"{Table}<INFO name='QUERY_STATUS' value='OVERFLOW'/>", "sources are missing")]
    public void AVoTableIsReadAsArchivesGiveIt(string resource, string warning)
    {
        SourceCatalog sources = Read(VoTable(resource));

        Assert.That(Degrees(sources), Is.EqualTo(s_degrees).Within(1e-9));
        Assert.That(sources.Warnings.SingleOrDefault(), warning == "" ? Is.Null : Does.Contain(warning));
    }

    [TestCase("more")]
    [TestCase("2")]
    public void ATableCanBeChosen(string choice)
    {
        string second = "<FIELD name='lon' ref='g'/><FIELD name='lat' ref='g'/><DATA><TABLEDATA><TR><TD>10</TD><TD>20</TD></TR></TABLEDATA></DATA>";

        SourceCatalog sources = Read(VoTable($"<COOSYS ID='g' system='galactic'/>{Table}<TABLE name='more'>{second}</TABLE>"), new() { Extension = choice });

        Assert.That((sources.Frame, sources.Positions.Count, sources.Warnings.Count), Is.EqualTo((Galactic, 1, 0)));
    }

    [TestCase($"<COOSYS ID='sys' system='eq_FK4' equinox='B1950'/>{Table}", "but of 'eq_FK4 B1950'")]
    [TestCase($"<COOSYS system='eq_FK5' equinox='J1975'/>{Table}", "not those of J2000")]
    [TestCase($"<COOSYS ID='sys' system='supergalactic'/>{Table}", "supergalactic")]
    [TestCase($"<COOSYS ID='sys' system='galactic'/>{Table}", "stated to be Galactic")]
    [TestCase("<INFO name='QUERY_STATUS' value='ERROR'>No such table</INFO>", "No such table")]
    [TestCase($"<TABLE>{Fields}<DATA><BINARY><STREAM href='rows.bin'/></BINARY></DATA></TABLE>", "not fetched")]
    [TestCase($"<TABLE>{Fields}<DATA><BINARY><STREAM encoding='base64'>/////w==</STREAM></BINARY></DATA></TABLE>", "ends within a row")]
    [TestCase($"<TABLE>{Fields}<DATA><TABLEDATA><TR><TD>1</TD></TR></TABLEDATA></DATA></TABLE>", "1 cells for 2 columns")]
    [TestCase($"<TABLE>{Fields}<DATA><TABLEDATA>", "cannot be read as a VOTable")]
    public void AVoTableThatCouldBeMisreadIsRefused(string resource, string cause) =>
        Assert.That(() => Read(VoTable(resource)), Throws.TypeOf<InvalidInputException>().With.Message.Contains(cause));

    [Test]
    public void NeitherADtdNorAnEntityIsLoaded()
    {
        File.WriteAllText(_folder["broken.dtd"], "<!not a DTD");
        File.WriteAllText(_folder["table.xml"], Table);
        string dtd = $"<!DOCTYPE VOTABLE SYSTEM '{new Uri(_folder["broken.dtd"])}'>";
        string entity = $"<!DOCTYPE VOTABLE [<!ENTITY table SYSTEM '{new Uri(_folder["table.xml"])}'>]>";

        Assert.That(Read(dtd + VoTable(Table)).Positions, Has.Count.EqualTo(2));
        Assert.That(() => Read(entity + VoTable("&table;")), Throws.TypeOf<InvalidInputException>().With.Message.Contains("entity"));
    }

    [Test]
    public void AnIpacTableIsCutAtItsBars()
    {
        SourceCatalog sources = Read(Ipac);

        Assert.That(Degrees(sources), Is.EqualTo(s_degrees).Within(1e-9));
        Assert.That(sources.ColumnInArcminutes("size"), Is.EqualTo(new[] { 1.5, double.NaN }));
        Assert.That(
            () => Read(Ipac.Replace("  82.5 ", "   82.5", StringComparison.Ordinal)),
            Throws.TypeOf<InvalidInputException>().With.Message.Contains("line 8: its values do not stand between the bars"));
    }

    [TestCase("l,b,r [0.1arcmin]\n10,20,30\n", "r", 3)]
    [TestCase("l,b,radius_deg\n10,20,2\n", "radius_deg", 120)]
    [TestCase("l,b,core_rad\n10,20,2\n", "core_rad", 2)]
    [TestCase("| l | b | r [mas] |\n|---|---|---|\n| 10 | 20 | 6e4 |\n", "r", 1)]
    [TestCase(
        "# %ECSV 1.0\n# ---\n# datatype:\n# -\n#   name: l\n# -\n#   name: b\n# -\n#   unit: deg\n#   name: 'r, 1'\nl b \"r, 1\"\n10 20 2\n",
        "r, 1",
        120)]
    public void ASizeIsInItsStatedUnit(string text, string column, double arcminutes) =>
        Assert.That(Read(text).ColumnInArcminutes(column).Single(), Is.EqualTo(arcminutes).Within(1e-12));

    [Test]
    public void VizieRsLogarithmOfASizeIsNoSize() => Assert.That(
        () => Read("#Column\tlogD\t(F4.2)\tDiameter\nRAJ2000\tDEJ2000\tlogD\ndeg\tdeg\t[0.1arcmin]\n10\t20\t1.2\n").ColumnInArcminutes("logD"),
        Throws.TypeOf<InvalidInputException>().With.Message.Contains("[0.1arcmin]"));

    [TestCase("t.write(path, format='ascii.ipac')")]
    [TestCase("coordinate(c.fk5); t.write(path, format='ascii.ecsv')")]
    [TestCase("sexagesimal(); t.write(path, format='fits')")]
    [TestCase("vo('binary2')")]
    public void ADamagedFileIsReadOrRefused(string write) =>
        Fuzzer.Run(WrittenByAstropy(write), 300, path => SourceCatalog.Read(path).ColumnInArcminutes("size"));

    [Test]
    public void ADamagedVoTableIsReadOrRefused() => Fuzzer.Run(Encoding.UTF8.GetBytes(VoTable(Table)), 300, path => SourceCatalog.Read(path));

    private static string VoTable(string resource) =>
        $"<VOTABLE xmlns='http://www.ivoa.net/xml/VOTable/v1.3'><RESOURCE>{resource}</RESOURCE></VOTABLE>";

    private static double[] Degrees(SourceCatalog sources) => [.. sources.Positions.SelectMany(p => new[] { p.Longitude.Degrees, p.Latitude.Degrees })];

    private string WrittenByAstropy(string write)
    {
        Peers.Python($"path = r'{_folder["catalog"]}'\n{Sources}{write}\n");
        return _folder["catalog"];
    }

    private SourceCatalog Read(string text, CatalogReadOptions options = null)
    {
        File.WriteAllText(_folder["catalog"], text);
        return SourceCatalog.Read(_folder["catalog"], options);
    }
}
