// Separates the maps that are given, through a stored model and under MKL, and writes the CMB and its picture.
using Hgmca.Core;
using Hgmca.Healpix;
using Hgmca.Mkl;
using Hgmca.Plotting;

MklAlgebra.Use();
var sky = MultiFrequencySky.Read(args);
HgmcaSolver.Fit(sky).WriteFits("aot-model.fits");
HealpixMap cmb = SeparationModel.ReadFits("aot-model.fits").Apply(sky);
cmb.WriteFits("aot.fits");
cmb.PlotMollweide().Write("aot.png");
Console.WriteLine(Compute.VectorWidth);
