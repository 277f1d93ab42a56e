using MathNet.Numerics.Statistics;
using static Hgmca.Benchmarks.KnownPolarizedSky;

namespace Hgmca.Benchmarks;

/// <summary>Prints what masks and holes do to a sky that has no B: PySM's, through a beam of 1°.</summary>
internal static class LeakageTable
{
    public static void Print()
    {
        KnownPolarizedSky sharp = Pysm(seed: 0);
        Beam beam = Beam.Gaussian(Angle.FromDegrees(1));
        var whole = new KnownPolarizedSky(new(sharp.Sky.Maps.Select(map => map.Smooth(beam))), sharp.Cmb.Smooth(beam));
        (HealpixGrid grid, HealpixMap galaxy) = (whole.Cmb.Q.Grid, GalacticMask(whole.Sky.Maps[^1]));
        var random = new Random(0);

        Markdown.Table("sky", "false BB", "with zeros in the holes", "error of Q and U", "residual BB");
        Row("whole", holes: null, mask: null);
        Row("Galaxy masked in the fit", holes: null, galaxy);
        Row("1 % of the pixels missing", HealpixMap.FromFunction(grid, _ => random.NextDouble() < 0.01 ? 0 : 1), mask: null);
        Row("200 discs of 1° radius missing", Discs(grid, 200, random), mask: null);
        Row("Galaxy missing", galaxy, mask: null);

        void Row(string name, HealpixMap? holes, HealpixMap? mask)
        {
            PolarizedSky sky = new(whole.Sky.Maps.Select(Cut)), cmb = new(whole.Sky.Maps.Select(_ => Cut(whole.Cmb)));
            PolarizedModel model = PolarizedSolver.Fit(sky, new HgmcaOptions { Mask = mask, MaskedWeight = 0 });
            PolarizedScore score = whole.Scorer.Score(model.Apply(sky));
            double[] figures =
            [
                PowerOutside(model.B.Apply(cmb.B)),
                PowerOutside(cmb.B.Flag(Cut(whole.Cmb).Analyze().Coefficients.B.Synthesize(grid.Nside))),
                RmsError.Joint(score.Q, score.U).WholeSky,
                MeanOverBump(score.ResidualSpectra.BB),
            ];
            Markdown.Row(name, [.. figures.Select(Markdown.Short)]);

            StokesMap Cut(StokesMap map) => holes is null ? map : map.Select(column => column.Mask(holes));
        }
    }

    private static double PowerOutside(HealpixMap b) =>
        MeanOverBump(PowerSpectrum.Of(b.Analyze().Coefficients)) / (1 - (double)b.MissingCount / b.Grid.PixelCount);

    // The fifth of the sky with the most polarised dust.
    private static HealpixMap GalacticMask(StokesMap dust)
    {
        var intensity = new HealpixMap([.. dust.Q.Storage.Zip(dust.U.Storage, double.Hypot)]);
        double[] smooth = intensity.Smooth(Beam.Gaussian(Angle.FromDegrees(5))).Storage;
        double limit = smooth.Quantile(0.8);
        return new([.. smooth.Select(value => value < limit ? 1.0 : 0)]);
    }

    private static HealpixMap Discs(HealpixGrid grid, int count, Random random)
    {
        HashSet<long> cut =
        [
            .. Enumerable.Range(0, count)
                .SelectMany(_ => grid.QueryDisc(grid.DirectionOf(random.NextInt64(grid.PixelCount)), Angle.FromDegrees(1))),
        ];
        return HealpixMap.Tabulate(grid, null, CoordinateFrame.Unknown, pixel => cut.Contains(pixel) ? 0 : 1);
    }
}
