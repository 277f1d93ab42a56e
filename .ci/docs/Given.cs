#nullable disable

using Hgmca.Core;
using Hgmca.Healpix;
using Hgmca.Simulation;

/// <summary>The variables that code in the docs may use without declaring them.</summary>
public class Given
{
    protected string path;
    protected string[] paths, halfMissionPaths;
    protected int nside, lmax, seed;
    protected long pixel;
    protected double theta, phi;
    protected double[] knownShape, window;
    protected double[,] data;
    protected Angle fwhm, radius;
    protected SkyDirection point;
    protected HealpixGrid grid;
    protected HealpixMap map, mask, cmb;
    protected StokesMap stokes;
    protected HarmonicCoefficients alm;
    protected PowerSpectrum cl;
    protected MasterEstimator estimator;
    protected MultiFrequencySky sky, firstHalf, secondHalf;
    protected HgmcaModel model;
    protected IWeightEstimator myWeights;
    protected SimulatedSky simulation;
    protected Scorer scorer;
    protected TensorLikelihood likelihood;
}

/// <summary>What those names mean on the page about polarisation.</summary>
public class GivenPolarized : Given
{
    protected new PolarizedSky sky;
    protected new StokesMap cmb;
    protected StokesMap half1, half2;
}
