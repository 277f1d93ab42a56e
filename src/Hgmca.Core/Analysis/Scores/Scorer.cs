using System.Diagnostics;

namespace Hgmca.Core;

/// <summary>
/// Judges maps and models against a known CMB. It is immutable, and never shows that CMB to a solver. Maps with a
/// thermodynamic unit are compared in µK_CMB, and those with none as they are. Missing pixels are left out.
/// </summary>
public sealed class Scorer
{
    // Where the scores of Wagner-Carena et al. 2020 end, so that ours compare with theirs.
    private const int PaperLmax = 620;

    private readonly ScoreOptions _options;
    private readonly string _truthName;

    /// <summary>Creates a scorer.</summary>
    /// <param name="truth">The true CMB, at the nside and beam of the maps to judge.</param>
    /// <param name="options">The mask and the bins.</param>
    /// <exception cref="InvalidInputException">The truth's unit, the mask or the band limit cannot be used.</exception>
    public Scorer(HealpixMap truth, ScoreOptions? options = null)
    {
        (_options, _truthName) = (options ?? new(), Guard.NotNull(truth).Origin ?? "the true map");
        Truth = InMicrokelvin(truth, _truthName);
        Lmax = SphericalHarmonics.CheckedAnalysisLmax(
            _truthName, truth.Nside, _options.Lmax ?? Math.Min(PaperLmax, SphericalHarmonics.DefaultLmax(truth.Nside)));
        if (_options.Mask is { } mask)
        {
            HealpixMap trust = SkyMask.OnGrid(mask, truth.Frame, Truth.Grid);
            Mask = trust.WithStorage(Array.ConvertAll(trust.Storage, value => value > 0.5 ? 1.0 : 0));
        }
    }

    /// <summary>The last multipole of spectra.</summary>
    public int Lmax { get; }

    /// <summary>The true map, converted as the others are.</summary>
    internal HealpixMap Truth { get; }

    /// <summary>1 where masked figures count and 0 elsewhere, on the grid of the truth.</summary>
    internal HealpixMap? Mask { get; }

    /// <summary>The recovered map less the true one, in RING order.</summary>
    /// <exception cref="InvalidInputException">The map's nside, unit or frame does not suit the truth.</exception>
    public HealpixMap Residual(HealpixMap recovered) => Comparable(recovered, "the recovered map").Subtract(Truth);

    /// <summary>The errors of a map and of its spectrum.</summary>
    /// <inheritdoc cref="Residual" path="/exception"/>
    public Score Score(HealpixMap recovered, CancellationToken cancellation = default)
    {
        HealpixMap residual = Residual(recovered), truth = TruthWherePresent(residual);
        PowerSpectrum ours = PowerSpectrum.Of(Quadrature(truth.Add(residual), cancellation));
        PowerSpectrum theirs = PowerSpectrum.Of(Quadrature(truth, cancellation));
        return new(Size(residual), Bin(bin => 100 * (bin.Sum(ours.Dl) / bin.Sum(theirs.Dl) - 1)));
    }

    /// <summary>The whole-sky cross spectrum of a map's residual with a foreground.</summary>
    /// <param name="recovered">The recovered CMB.</param>
    /// <param name="foreground">One foreground at one frequency.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <inheritdoc cref="Residual" path="/exception"/>
    public ResidualCrossSpectrum CrossSpectrum(
        HealpixMap recovered, HealpixMap foreground, CancellationToken cancellation = default)
    {
        PowerSpectrum cross = PowerSpectrum.Cross(
            Quadrature(Residual(recovered), cancellation), Quadrature(Comparable(foreground, "the foreground"), cancellation));
        return new(Multipoles().Average(l => Math.Abs(cross[l])), Bin(bin => bin.Average(l => cross[l])));
    }

    /// <summary>Skewness and kurtosis from south to north, in the pixels that the mask keeps. Empty bands are left out.</summary>
    /// <inheritdoc cref="Residual" path="/exception"/>
    public IReadOnlyList<LatitudeBand> Latitudes(HealpixMap recovered)
    {
        HealpixMap residual = Mask is null ? Residual(recovered) : Residual(recovered).Mask(Mask);
        HealpixMap truth = TruthWherePresent(residual);
        return [.. LatitudeBand.Measure(truth.Add(residual), truth, _options.LatitudeBands)];
    }

    /// <summary>
    /// Sends one component through a model. If the model keeps the CMB whole, these maps add up to its residual.
    /// </summary>
    /// <param name="model">A fitted model.</param>
    /// <param name="component">A foreground, or the noise, in every channel.</param>
    /// <param name="cancellation">Stops the work.</param>
    public PropagatedResidual Propagate(
        ISeparationModel model, MultiFrequencySky component, CancellationToken cancellation = default)
    {
        HealpixMap map = Comparable(Guard.NotNull(model).Apply(component, cancellation), "the component");
        return new(map, Size(map));
    }

    /// <summary>The error of each of a model's <see cref="MixingModel.Snapshots"/>, and then of the model itself.</summary>
    /// <param name="model">A model that was fitted with a <see cref="SparseOptions.SnapshotInterval"/>.</param>
    /// <param name="sky">The fitted sky.</param>
    /// <param name="cancellation">Stops the work.</param>
    public IReadOnlyList<TracePoint> Trace(MixingModel model, MultiFrequencySky sky, CancellationToken cancellation = default) =>
    [
        .. Guard.NotNull(model).Snapshots.Append(model).Select(state => new TracePoint(
            state.Convergence.Sweeps, state.Convergence.LossHistory[^1].Loss, Size(Residual(state.Apply(sky, cancellation))))),
    ];

    /// <summary>
    /// Fits a sky with any method, makes its map and scores it. The time owes nothing to earlier fits of the sky.
    /// </summary>
    /// <param name="solver">The method.</param>
    /// <param name="sky">The maps.</param>
    /// <param name="progress">Receives each stage of the fit.</param>
    /// <param name="cancellation">Stops the work.</param>
    public Trial Try(
        ISeparationSolver solver,
        MultiFrequencySky sky,
        IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        MultiFrequencySky fresh = Guard.NotNull(sky).WithoutKeptHarmonics();
        long start = Stopwatch.GetTimestamp();
        ISeparationModel model = Guard.NotNull(solver).Fit(fresh, progress, cancellation);
        HealpixMap map = model.Apply(fresh, cancellation);
        TimeSpan elapsed = Stopwatch.GetElapsedTime(start);
        return new(this, model, map, Score(map, cancellation), elapsed);
    }

    /// <summary><see cref="Try"/> for each of several methods.</summary>
    /// <param name="solvers">At least one method.</param>
    /// <param name="sky">The maps.</param>
    /// <param name="progress">Receives each stage of each fit.</param>
    /// <param name="cancellation">Stops the work.</param>
    public MethodComparison Compare(
        IEnumerable<ISeparationSolver> solvers,
        MultiFrequencySky sky,
        IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        IReadOnlyList<ISeparationSolver> all = Guard.NotEmpty<ISeparationSolver>([.. solvers], nameof(solvers));
        return new(all.Select(
            (solver, i) => Try(solver, sky, ProgressStep.Share(progress, i, all.Count, $"{solver.Method}: "), cancellation)));
    }

    internal RmsError Size(HealpixMap map) => new(map.RootMeanSquare(), Mask is null ? null : map.Mask(Mask).RootMeanSquare());

    private static HealpixMap InMicrokelvin(HealpixMap map, string name) =>
        map.Unit is null || TemperatureUnits.IsThermodynamic(map.Unit)
            ? (map.Unit is null ? map : map.ToMicrokelvin()).Reorder(PixelOrdering.Ring)
            : throw new InvalidInputException($"{name}: {TemperatureUnits.NotThermodynamic(map.Unit)}");

    private HealpixMap Comparable(HealpixMap map, string role)
    {
        string name = Guard.NotNull(map).Origin ?? role;
        string? problem =
            map.Nside != Truth.Nside
                ? $"its nside is {map.Nside}, but that of {_truthName} is {Truth.Nside}. Use one nside and beam."
            : map.Frame.ConflictsWith(Truth.Frame)
                ? $"its frame is {map.Frame}, but that of {_truthName} is {Truth.Frame}. Rotate it (`HealpixMap.ToFrame`)."
            : map.MissingCount == map.Grid.PixelCount ? "all its pixels are missing. Check the file."
            : null;
        return problem is null ? InMicrokelvin(map, name) : throw new InvalidInputException($"{name}: {problem}");
    }

    private HealpixMap TruthWherePresent(HealpixMap residual) => Truth.Add(residual.Scale(0));

    // Both maps suffer the same error of quadrature, so iterating would change little.
    private HarmonicCoefficients Quadrature(HealpixMap map, CancellationToken cancellation) =>
        map.ToHarmonics(Lmax, AnalysisOptions.Healpy(iterations: 0), cancellation);

    private IEnumerable<int> Multipoles() => Enumerable.Range(2, Lmax - 1);

    private IEnumerable<SpectrumBin> Bin(Func<IEnumerable<int>, double> figure) =>
        Multipoles().GroupBy(l => l / _options.BinWidth).Select(bin => new SpectrumBin(bin.First(), bin.Last(), figure(bin)));
}
