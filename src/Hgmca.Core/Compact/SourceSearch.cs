using static Hgmca.Core.SourceTuning;

namespace Hgmca.Core;

/// <summary>
/// CLEAN on filtered maps (Högbom 1974). Each round measures the background anew, fits all sources at once, and takes them out.
/// </summary>
internal sealed class SourceSearch
{
    // The whole-sky moments only set the scale of the differences, so a sample of pixels serves.
    private const int SampledPixels = 8191;

    private readonly Memory<double>[] _pixels;
    private readonly ScaleMaps _maps;
    private readonly double[]? _present;
    private readonly CancellationToken _cancellation;

    // The channel weights of each difference, and then of a CMB estimate.
    private readonly Matrix<double> _columns;
    private readonly SourceSed[] _seds;
    private SourceFit[] _sources = [];

    /// <param name="sky">The sky, with its frequencies.</param>
    /// <param name="pixels">Its channels through the filter, which the search changes.</param>
    /// <param name="profile">The filter, and the first guess of the sources' width.</param>
    /// <param name="level">The level of the patches.</param>
    /// <param name="constraints">What the differences must be blind to.</param>
    /// <param name="cancellation">Stops the work.</param>
    public SourceSearch(
        MultiFrequencySky sky, Memory<double>[] pixels, SourceProfile profile, int level, Constraints constraints,
        CancellationToken cancellation)
    {
        (_pixels, Profile, _cancellation) = (pixels, profile, cancellation);
        HealpixMap? present = sky.Holes?.PresentOn(profile.Grid);
        _present = present?.Storage;
        _maps = new(
            new(new(profile.Filter, profile.Grid.Nside), level), pixels, present?.Reorder(PixelOrdering.Nested).Storage,
            cancellation);
        Matrix<double> sample = CreateMatrix.Dense(pixels.Length, SampledPixels, (channel, i) =>
            pixels[channel].Span[(int)(i * profile.Grid.PixelCount / SampledPixels)]);
        Matrix<double> moments = sample.TransposeAndMultiply(sample) / SampledPixels;
        ChannelDifferences differences = constraints.DifferencesFor(moments);
        Matrix<double> whitened = differences.Whitened(moments);
        _columns = whitened.InsertColumn(whitened.ColumnCount, differences.LeastVariance(moments));
        _seds = SourceSed.For(sky.Description, whitened);
    }

    public SourceProfile Profile { get; private set; }

    /// <summary>The variance that the search has added to the profile's, in square radians.</summary>
    public double Widening { get; private set; }

    /// <summary>Finds the sources, and says of each whether it is safe to remove.</summary>
    /// <param name="positions">Positions that are measured whether or not they stand out.</param>
    /// <param name="widenings">The range of the <see cref="Widening"/>.</param>
    /// <returns>The sources from the brightest, and the χ² that the safe ones would add to an ILC's map.</returns>
    public (FoundSource[] Sources, double Leak) Run(IReadOnlyList<SkyDirection> positions, (double Min, double Max) widenings)
    {
        if (_columns.ColumnCount == 1)
        {
            return ([], 0);
        }

        SourceScan scan = new(_maps, _pixels, _columns, _seds);
        SourceFit[] found = Candidates(scan.Measure());
        found = Fit(scan, [.. Given(scan, positions), .. found]);
        for (int round = 1; round <= Rounds; round++)
        {
            Widen(widenings);
            found = Fit(scan, round < Rounds ? Candidates(scan.Measure(found.Select(source => source.Position))) : []);
        }

        return _sources.Length == 0 ? ([], 0) : Judge(scan);
    }

    private SourceFit[] Candidates(SourceScan.Peak[] peaks) => ParallelLoop.Select(
        Math.Min(peaks.Length, MaxSources),
        i => new SourceFit(
            PlacedTemplate.At(Profile, Profile.Grid.DirectionOf(peaks[i].Pixel)), peaks[i].Sed,
            new double[_pixels.Length], IsGiven: false),
        _cancellation);

    // Of those that blend at this resolution, the first in this order stands for all.
    private IEnumerable<SourceFit> Given(SourceScan scan, IReadOnlyList<SkyDirection> positions) =>
        from template in ParallelLoop.Select(positions.Count, i => PlacedTemplate.At(Profile, positions[i]), _cancellation)
        let background = scan.At(template.Center.ToDirection())
        where background is not null
        let measured = template.Measure(_pixels)
        let best = background.Detectors.Select(detector => SpanMath.ShortDot(detector, measured)).Index().MaxBy(sed => sed.Item)
        orderby best.Item descending
        select new SourceFit(template, best.Index, new double[_pixels.Length], IsGiven: true);

    // Gives the candidates that it keeps.
    private SourceFit[] Fit(SourceScan scan, SourceFit[] candidates)
    {
        SourceFit[] before = [.. _sources, .. candidates];
        SourceFit?[] after = ParallelLoop.Select(
            before.Length,
            i => scan.At(before[i].Position) is { } background
                ? before[i].Improved(Profile, _pixels, background, _seds[before[i].Sed])
                : null,
            _cancellation);
        HashSet<int> taken = [];
        SourceFit[] kept =
        [
            .. after.OfType<SourceFit>().Where(source => (source.IsDetected || source.IsGiven) && Claims(source, taken))
                .Take(MaxSources),
        ];
        ParallelLoop.For(_pixels.Length, channel =>
        {
            Memory<double>[] map = [_pixels[channel]];
            Array.ForEach(_sources, source => source.Template.Subtract(map, [source.Flux[channel]], -1));
            Array.ForEach(kept, source => source.Template.Subtract(map, [source.Flux[channel]]));
        });
        SourceFit[] added = [.. kept.Intersect(after.Skip(_sources.Length).OfType<SourceFit>())];
        _sources = kept;
        return added;
    }

    // A source needs a core that is observed, and a centre in no other's core.
    private bool Claims(SourceFit source, HashSet<int> taken)
    {
        int[] core = [.. source.Template.Stamp.Pixels.Where((_, i) => source.Template.Aperture[i] != 0)];
        bool isFree = core.Length > 0 && !taken.Contains((int)Profile.Grid.PixelAt(source.Template.Center))
            && (_present is null || core.All(pixel => _present[pixel] > 0));
        taken.UnionWith(isFree ? core : []);
        return isFree;
    }

    // The median of the clear sources' own widths, each weighted by its significance.
    private void Widen((double Min, double Max) range)
    {
        SourceFit[] clear =
            [.. _sources.Where(source => !source.IsGiven && source.Significance > WidthSignificance)
                .OrderBy(source => source.Widening)];
        if (clear.Length >= WidthSources)
        {
            double half = clear.Sum(source => source.Significance) / 2;
            double median = clear.First(source => (half -= source.Significance) <= 0).Widening;
            double total = Math.Clamp(Widening + median, range.Min, range.Max);
            (Profile, Widening) = (Profile.Widened(total - Widening), total);
        }
    }

    private (FoundSource[] Sources, double Leak) Judge(SourceScan scan)
    {
        Vector<double> estimate = scan.QuietEstimate();
        (double[] coefficients, double[] weights) = ([.. estimate], [.. _columns * estimate]);
        SourceFit[] ranked =
            [.. _sources.Where(source => scan.At(source.Position) is not null).OrderByDescending(source => source.SignalToNoise)];
        (FoundSource Source, double Leak)[] judged = ParallelLoop.Select(ranked.Length, i => Of(ranked[i]), _cancellation);
        return ([.. judged.Select(result => result.Source)], judged.Sum(result => result.Leak));

        (FoundSource, double) Of(SourceFit source)
        {
            (PatchBackground background, SourceSed sed) = (scan.At(source.Position)!, _seds[source.Sed]);
            double perFlux = Profile.Peak / Math.Sqrt(scan.VarianceOf(background, coefficients));
            double after = perFlux * SpanMath.ShortDot(weights, source.Template.Measure(_pixels));
            double leak = perFlux * SpanMath.ShortDot(weights, source.Flux);

            // The weights null the Galaxy's dust, and with it the dusty sources.
            bool isSafe = source.IsDetected && !sed.IsDusty && Math.Abs(after) < MaxLeft
                && (source.Significance > ClearSignificance || source.SignalToNoise < Roughness * source.Significance);
            double[] estimator =
                source.IsDetected ? sed.EstimatorWeights(background.Covariance, source.Flux) : new double[weights.Length];
            var found = new FoundSource(
                source.Position, source.Flux, estimator, source.Index, source.Significance, source.SignalToNoise,
                sed.IsDusty, source.IsGiven, isSafe);
            return (found, isSafe ? Math.Min(leak * leak, MaxLeakEach) : 0);
        }
    }
}
