namespace Hgmca.Cli;

/// <summary>The lines that open each command's help. Most work on the folder that the demo writes.</summary>
internal static class Examples
{
    public static IReadOnlyDictionary<string, string[]> ByCommand { get; } = new Dictionary<string, string[]>
    {
        ["hgmca"] = ["hgmca demo"],
        ["demo"] = ["hgmca demo --nside 128 --seed 1"],
        ["separate"] =
        [
            "hgmca separate hgmca-demo/sky_*.fits --out cmb.fits --report cmb.html",
            "hgmca separate --config run.yaml --method nilc --mask mask.fits --out cmb.fits",
        ],
        ["compare"] =
        [
            "hgmca compare hgmca-demo/sky_*.fits --out comparison",
            "hgmca compare --config run.yaml --methods hgmca,nilc,smica --out comparison",
        ],
        ["apply"] =
        [
            "hgmca apply model.fits half1_*.fits --out cmb_half1.fits",
            "hgmca apply model.fits --each sims/* --spectrum-mask mask.fits --out spectra",
        ],
        ["simulate"] =
        [
            "hgmca simulate --instrument planck --beams --noise --out planck",
            "hgmca simulate --instrument litebird --pol --beams --noise --splits --out lb",
        ],
        ["score"] =
        [
            "hgmca score cmb.fits --truth hgmca-demo/cmb_truth.fits",
            "hgmca score cmb.fits --truth lb/cmb_truth.fits --mask lb/mask.fits --pol",
        ],
        ["spectrum"] =
        [
            "hgmca spectrum cmb.fits --mask mask.fits --fwhm 60 --errors --out cl.txt",
            "hgmca spectrum half1.fits --cross half2.fits --pol --mask mask.fits -o cl.txt",
        ],
        ["tensor"] =
        [
            "hgmca tensor --split a/ --split b/ --freq 27,93,145,280 --fwhm 91,30,17,9",
            "hgmca tensor --config run.yaml --mask mask.fits --plot r.png",
        ],
        ["bandpowers"] =
        [
            "hgmca bandpowers --split a/ --split b/ --mask mask.fits --out sacc.fits",
            "hgmca bandpowers --config run.yaml --mask mask.fits --pure-b --out sacc.fits",
        ],
        ["noise"] = ["hgmca noise model.fits --noise-level 150,162,210 --out nl.txt"],
        ["weights"] = ["hgmca weights model.fits --out weights.txt"],
        ["convert"] =
        [
            "hgmca convert cmb.fits --frame ecliptic --nside 128 --out ecliptic.fits",
            "hgmca convert hits.fits --kind hits --like sky.fits --out sky_hits.fits",
        ],
        ["mask"] =
        [
            "hgmca mask --nside 256 --latitude 20 --out mask.fits",
            "hgmca mask --map sky_353GHz.fits --faintest 0.7 --apodize 2 --out mask.fits",
        ],
        ["inpaint"] = ["hgmca inpaint cmb.fits --mask mask.fits --seed 1 --out whole.fits"],
        ["plot"] =
        [
            "hgmca plot cmb.fits --min -300 --max 300 --out cmb.png",
            "hgmca plot cl.txt --log-ell --out cl.png",
        ],
        ["batch"] = ["hgmca batch grid.yaml"],
        ["info"] =
        [
            "hgmca info cmb.fits",
            "hgmca info hgmca-demo --out run.yaml",
        ],
    };
}
