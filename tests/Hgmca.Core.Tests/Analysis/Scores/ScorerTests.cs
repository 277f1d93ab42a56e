namespace Hgmca.Core.Tests;

public class ScorerTests
{
    private static readonly ToySky s_toy = new(32);
    private static readonly HealpixMap s_mask = HealpixMap.FromFunction(new(8), point => Math.Abs(point.Latitude.Degrees) > 25 ? 1 : 0);

    [Test]
    public void FiguresMatchHealpyAndScipy()
    {
        var toy = new ToySky(128);
        HealpixMap foreground = toy.Foregrounds[2], recovered = toy.Cmb.Add(foreground.Scale(0.01));
        var scorer = new Scorer(toy.Cmb, new() { Mask = s_mask, Lmax = 255, LatitudeBands = 7 });

        Score score = scorer.Score(recovered.Scale(1e-6).WithUnit("K_CMB").Reorder(PixelOrdering.Nested));

        Peers.Results python = Peers.Python(
            """
            from scipy import stats
            ours, true, foreground, mask = inputs
            keep, ell = hp.ud_grade(mask, 128) == 1, np.arange(256)
            bins = [slice(max(2, first), first + 50) for first in range(0, 256, 50)]
            give([np.sqrt(np.mean((ours - true)[part] ** 2)) for part in (slice(None), keep)])
            d = [hp.anafast(m, lmax=255, iter=0) * ell * (ell + 1) for m in (ours, true)]
            give([100 * (d[0][b].sum() / d[1][b].sum() - 1) for b in bins])
            cross = hp.anafast(ours - true, foreground, lmax=255, iter=0)
            give([np.abs(cross[2:]).mean()] + [cross[b].mean() for b in bins])
            band = (hp.pix2ang(128, np.arange(true.size), lonlat=True)[1] + 90) // (180 / 7)
            give([f(m[keep & (band == b)]) for b in np.unique(band[keep]) for m in (ours, true) for f in (stats.skew, stats.kurtosis)])
            """,
            [.. new[] { recovered, toy.Cmb, foreground, s_mask }.Select(map => map.Values.ToArray())]);
        Assert.That(new[] { score.Rmse.WholeSky, score.Rmse.Masked.Value }, Is.EqualTo(python.Next<double>()).Within(1e-8));
        double[] errors = python.Next<double>();
        Assert.That(score.SpectrumErrors.Select(bin => bin.Value), Is.EqualTo(errors).Within(1e-7));
        Assert.That(
            new[] { score.SpectrumError, score.SmallScaleSpectrumError },
            Is.EqualTo(new[] { errors.Average(Math.Abs), errors[4..].Average(Math.Abs) }).Within(1e-7));
        ResidualCrossSpectrum cross = scorer.CrossSpectrum(recovered, foreground);
        Assert.That(cross.Bins.Select(bin => bin.Value).Prepend(cross.MeanMagnitude), Is.EqualTo(python.Next<double>()).Within(1e-6).Percent);
        Assert.That(
            scorer.Latitudes(recovered)
                .SelectMany(band => new[] { band.Recovered.Skewness, band.Recovered.Kurtosis, band.Truth.Skewness, band.Truth.Kurtosis }),
            Is.EqualTo(python.Next<double>()).Within(1e-8));
    }

    [Test]
    public void AGainErrorHasItsClosedFormAndHolesAreLeftOut()
    {
        HealpixMap holed = s_toy.Cmb.Scale(1.1).Mask(s_mask.Resample(32));

        Score score = new Scorer(s_toy.Cmb).Score(holed);

        Assert.That(score.Rmse.WholeSky, Is.EqualTo(holed.RootMeanSquare() / 11).Within(1e-9));
        Assert.That(score.SpectrumErrors.Select(bin => (bin.Lmin, bin.Lmax, Math.Round(bin.Value, 6))), Is.EqualTo(new[] { (2, 49, 21.0), (50, 80, 21.0) }));
        Assert.That((score.Rmse.Masked, score.SmallScaleSpectrumError), Is.EqualTo(((double?)null, (double?)null)));
    }

    [Test]
    public void PropagatedForegroundsAreTheResidualAndTheTraceEndsAtTheScore()
    {
        var scorer = new Scorer(s_toy.Cmb, new() { Mask = s_mask });
        var sky = new MultiFrequencySky(s_toy.Channels);

        Trial trial = scorer.Try(new HgmcaOptions { Sources = 3, MaxSweeps = 30, Tolerance = 0, SnapshotInterval = 10 }.CreateSolver(), sky);

        PropagatedResidual leak = scorer.Propagate(trial.Model, new(s_toy.Foregrounds));
        Assert.That(Difference.Rms(leak.Map.Values, scorer.Residual(trial.Map).Values), Is.LessThan(0.01));
        Assert.That(leak.Rms.Masked, Is.EqualTo(trial.Score.Rmse.Masked).Within(0.01));
        IReadOnlyList<TracePoint> trace = scorer.Trace((MixingModel)trial.Model, sky);
        Assert.That(trace.Select(point => point.Sweep), Is.EqualTo(new[] { 10, 20, 30 }));
        Assert.That(trace.Select(point => point.Rmse).ToArray(), Is.Unique.And.ItemAt(2).EqualTo(trial.Score.Rmse));
    }

    [Test]
    public void MapsThatCannotBeComparedAreRefused()
    {
        var scorer = new Scorer(s_toy.Cmb.WithFrame(CoordinateFrame.Galactic));
        void Refused(HealpixMap map, string cause) =>
            Assert.That(() => scorer.Score(map), Throws.TypeOf<InvalidInputException>().With.Message.Contains(cause));

        Refused(s_toy.Cmb.Resample(16), "nside is 16");
        Refused(s_toy.Cmb.WithUnit("uK_RJ"), "not a thermodynamic");
        Refused(s_toy.Cmb.WithFrame(CoordinateFrame.Ecliptic), "Ecliptic");
        Refused(s_toy.Cmb.Mask(s_toy.Cmb.Scale(0)), "all its pixels are missing");
        Assert.Throws<InvalidInputException>(() => _ = new Scorer(s_toy.Cmb, new() { Mask = s_toy.Cmb }));
        Assert.Throws<InvalidInputException>(() => _ = new Scorer(s_toy.Cmb, new() { Lmax = 129 }));
    }
}
