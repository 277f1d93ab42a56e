namespace Hgmca.Cli;

/// <summary>The line that opens each command's help. Most work on the folder that the demo writes.</summary>
internal static class Examples
{
    public static IReadOnlyDictionary<string, string> ByCommand { get; } = new Dictionary<string, string>
    {
        ["hgmca"] = "hgmca demo",
        ["demo"] = "hgmca demo --nside 128 --seed 1",
        ["separate"] = "hgmca separate hgmca-demo/sky_*.fits --out cmb.fits --report cmb.html",
        ["compare"] = "hgmca compare hgmca-demo/sky_*.fits --out comparison",
        ["apply"] = "hgmca apply model.fits half1_*.fits --out cmb_half1.fits",
        ["simulate"] = "hgmca simulate --instrument planck --beams --noise --out planck",
        ["score"] = "hgmca score cmb.fits --truth hgmca-demo/cmb_truth.fits",
        ["spectrum"] = "hgmca spectrum cmb.fits --mask mask.fits --fwhm 60 --errors --out cl.txt",
        ["tensor"] = "hgmca tensor --split a/ --split b/ --freq 27,93,145,280 --fwhm 91,30,17,9",
        ["bandpowers"] = "hgmca bandpowers --split a/ --split b/ --mask mask.fits --out sacc.fits",
        ["noise"] = "hgmca noise model.fits --noise-level 150,162,210 --out nl.txt",
        ["weights"] = "hgmca weights model.fits --out weights.txt",
        ["convert"] = "hgmca convert cmb.fits --frame ecliptic --nside 128 --out ecliptic.fits",
        ["mask"] = "hgmca mask --nside 256 --latitude 20 --out mask.fits",
        ["plot"] = "hgmca plot cmb.fits --min -300 --max 300 --out cmb.png",
        ["batch"] = "hgmca batch grid.yaml",
        ["info"] = "hgmca info cmb.fits",
    };
}
