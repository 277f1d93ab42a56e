// Makes a small sky with two foregrounds, recovers its CMB, and writes the maps to a folder.
using Hgmca.Core;
using Hgmca.Healpix;

const int Nside = 128;
string folder = Directory.CreateDirectory(args.FirstOrDefault() ?? Path.Combine("artifacts", "quickstart")).FullName;
var writing = new FitsWriteOptions { Overwrite = true };

HealpixMap cmb = RandomField(seed: 1, slope: -2).Scale(100);
double[] dust = GalacticPlane(seed: 2);
double[] synchrotron = GalacticPlane(seed: 3);
HealpixMap indexChange = RandomField(seed: 4, slope: -4).Scale(0.05);

var paths = new List<string>();
foreach (double gigahertz in (double[])[30, 44, 70, 100, 143, 217, 353])
{
    IEnumerable<double> values = dust.Select((_, pixel) => cmb[pixel]
        + 300 * dust[pixel] * Math.Pow(gigahertz / 100, 2.5 + indexChange[pixel])
        + 300 * synchrotron[pixel] * Math.Pow(gigahertz / 100, -3 - indexChange[pixel]));
    paths.Add(Path.Combine(folder, $"sky_{gigahertz:000}GHz.fits"));
    new HealpixMap([.. values], unit: "uK_CMB").WriteFits(paths[^1], writing);
}

var sky = MultiFrequencySky.Read(paths);
HgmcaModel model = HgmcaSolver.Fit(sky);
HealpixMap recovered = model.Apply(sky);
recovered.WriteFits(Path.Combine(folder, "cmb.fits"), writing);

Console.WriteLine($"CMB:                            {cmb.StandardDeviation(),6:F1} uK rms");
Console.WriteLine($"Foregrounds in the best channel: {sky.Maps.Min(Error),5:F1} uK rms");
Console.WriteLine($"Error of the recovered map:     {Error(recovered),6:F1} uK rms");
Console.WriteLine($"The maps are in {folder}");

double Error(HealpixMap map) =>
    Math.Sqrt(Enumerable.Range(0, cmb.Values.Length).Average(pixel => Math.Pow(map[pixel] - cmb[pixel], 2)));

// A Gaussian field of unit variance, with C_ℓ ∝ ℓ^slope.
static HealpixMap RandomField(int seed, double slope)
{
    var spectrum = new PowerSpectrum([.. Enumerable.Range(0, 2 * Nside).Select(l => l < 2 ? 0 : Math.Pow(l, slope))]);
    HealpixMap field = spectrum.Draw(seed).Synthesize(Nside);
    return field.Scale(1 / field.StandardDeviation());
}

// Log-normal emission that falls away from the equator.
static double[] GalacticPlane(int seed)
{
    HealpixMap field = RandomField(seed, slope: -2.6);
    return [.. field.Values.ToArray().Select((value, pixel) => Math.Exp(value - 8 * Math.Abs(field.Grid.VectorOf(pixel).Z)))];
}
