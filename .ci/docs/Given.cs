#nullable disable

using Hgmca.Core;
using Hgmca.Healpix;

/// <summary>The variables that code in the docs may use without declaring them.</summary>
public class Given
{
    protected string path;
    protected string[] paths, halfMissionPaths;
    protected int nside, lmax, seed;
    protected long pixel;
    protected double theta, phi;
    protected double[] window;
    protected double[,] data;
    protected Angle fwhm, radius;
    protected SkyDirection point;
    protected HealpixGrid grid;
    protected HealpixMap map, mask, cmb;
    protected StokesMap stokes;
    protected HarmonicCoefficients alm;
    protected PowerSpectrum cl;
    protected MasterEstimator estimator;
    protected MultiFrequencySky sky;
    protected HgmcaModel model;
    protected IWeightEstimator myWeights;
}
