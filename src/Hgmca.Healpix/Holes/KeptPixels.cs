namespace Hgmca.Healpix;

/// <summary>The pixels that a mask keeps of T, of Q and U, or of I, Q and U, and the linear algebra on them.</summary>
internal sealed class KeptPixels
{
    // The solve has converged when the residual's χ² for each kept value is below this. Tighter solves moved TT and EE by under
    // 1 %.
    private const double Tolerance = 2e-4;

    // BB below ℓ = 10 is up to 1e4 times weaker than EE, and settles last: it was 60 % too high at that tolerance. Its modes are
    // as few at any nside, so Q and U go on towards this χ² of all values together, for as many iterations as keep a draw within
    // 150 pairs of transforms.
    private const double ChiSquaredForB = 2e-3;
    private const int IterationsForB = 125;

    private readonly PixelTiles[] _tiles;
    private readonly int[][] _holeBorders;
    private readonly CancellationToken _cancellation;

    /// <param name="holes">Those of each map. Q and U have the same.</param>
    /// <param name="cancellation">Stops all its work.</param>
    public KeptPixels(PixelSet[] holes, CancellationToken cancellation)
    {
        (Holes, _cancellation, _holeBorders) = (holes, cancellation, Array.ConvertAll(holes, set => set.Borders()));
        var first = new PixelTiles(holes[0], cancellation);
        _tiles = holes.Length < 3 ? [first] : [first, holes[1].SetEquals(holes[0]) ? first : new(holes[1], cancellation)];
    }

    public PixelSet[] Holes { get; }

    public HealpixGrid Grid => Holes[0].Grid;

    /// <summary>The fraction of the sky that the first map keeps.</summary>
    public double SkyFraction => 1 - Holes[0].SkyFraction;

    /// <summary>A function that multiplies maps by about the inverse of a prior's covariance, without its TE.</summary>
    public Func<double[][], double[][]> Preconditioner(GaussianPrior prior, int neighbors = PixelTiles.MaxNeighbors)
    {
        LocalInverse[] inverses =
        [
            .. _tiles.Zip(FieldTransforms.FieldsOf(prior.Signal), FieldTransforms.FieldsOf(prior.White))
                .Select(field => new LocalInverse(field.First, neighbors, field.Second, field.Third[0], _cancellation)),
        ];
        return maps => [.. inverses.Zip(FieldTransforms.FieldsOf(maps)).SelectMany(field => field.First.Apply(field.Second))];
    }

    /// <summary>Whole maps that join the kept pixels of some maps smoothly.</summary>
    public double[][] Continued(double[][] maps) =>
    [
        .. maps.Zip(Holes, (map, holes) => holes.CutFrom(GaussianPrior.MapOf(map, Grid.Nside)))
            .Select(map => SmoothFill.Fill(map, _cancellation).Storage),
    ];

    /// <summary>The mean of the holes, given the kept pixels: C_hk·C_kk⁻¹·d, by preconditioned conjugate gradients.</summary>
    /// <returns>Maps that have it in their holes, or null if the iterations did not suffice; and their number.</returns>
    public (double[][]? Mean, int Iterations) Predict(
        double[][] data, GaussianPrior prior, Func<double[][], double[][]> precondition, int maxIterations)
    {
        // The residual runs on through the holes. There it is minus the prediction, so C_kk⁻¹·d is never stored.
        double[][] residual = Array.ConvertAll(data, map => map.ToArray());
        ClearHoles(residual);
        double[][] direction = precondition(residual);
        double chiSquared = Dot(residual, direction), count = Holes.Sum(holes => Grid.PixelCount - holes.Count);
        int iterations = 0;
        while (!(chiSquared <= GoalAfter(iterations)))
        {
            if (iterations++ == maxIterations || !double.IsFinite(chiSquared))
            {
                return (null, iterations - 1);
            }

            _cancellation.ThrowIfCancellationRequested();
            double[][] image = prior.Apply(direction, _cancellation);
            double curvature = Dot(direction, image);
            AddScaled(image, -Dot(residual, direction) / curvature, residual);
            double[][] gradient = precondition(residual);
            chiSquared = Dot(residual, gradient);

            // This form of the step bears a preconditioner that rounds.
            AddScaled(direction, -Dot(gradient, image) / curvature, gradient);
            direction = gradient;
        }

        // What is left of the kept pixels is continued into the holes, since even a small step at their rims would ring.
        double[][] mean = Continued(residual);
        AddScaled(residual, -1, mean);
        return (mean, iterations);

        double GoalAfter(int made) =>
            data.Length > 1 && made < Math.Min(IterationsForB, maxIterations) ? ChiSquaredForB : count * Tolerance;
    }

    public static void AddScaled(double[][] maps, double factor, double[][] sums) =>
        ParallelLoop.For(maps.Length, i => SpanMath.AddScaled(maps[i], factor, sums[i]));

    private static double Dot(double[][] first, double[][] second) => first.Zip(second, (a, b) => SpanMath.Dot(a, b)).Sum();

    private void ClearHoles(double[][] maps)
    {
        foreach ((double[] map, int[] borders) in maps.Zip(_holeBorders))
        {
            for (int i = 0; i < borders.Length; i += 2)
            {
                map.AsSpan(borders[i]..borders[i + 1]).Clear();
            }
        }
    }
}
