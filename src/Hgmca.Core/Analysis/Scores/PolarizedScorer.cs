namespace Hgmca.Core;

/// <summary>How far a recovered polarised CMB is from the true one.</summary>
[TypeFormatterSource]
public sealed class PolarizedScore
{
    internal PolarizedScore(Score? t, Score e, Score b, RmsError q, RmsError u, PolarizedSpectra residualSpectra) =>
        (T, E, B, Q, U, ResidualSpectra) = (t, e, b, q, u, residualSpectra);

    /// <summary>The errors of the temperature; null unless both maps have I.</summary>
    public Score? T { get; }

    /// <summary>The errors of the scalar map of E, and of EE.</summary>
    public Score E { get; }

    /// <summary>
    /// The same for B. If the true CMB has no B, relative errors mean nothing; see <see cref="ResidualSpectra"/>.
    /// </summary>
    public Score B { get; }

    /// <summary>The error of Stokes Q.</summary>
    public RmsError Q { get; }

    /// <summary>The error of Stokes U.</summary>
    public RmsError U { get; }

    /// <summary>The whole-sky EE, BB and EB of the residual, in which missing pixels count as zero.</summary>
    public PolarizedSpectra ResidualSpectra { get; }
}

/// <summary>Judges Stokes maps against a known CMB, as a <see cref="Scorer"/> judges a temperature. It is immutable.</summary>
/// <remarks>
/// The residual is taken in Q and U and split into E and B afterwards, so the CMB's own E never leaks into the score of B.
/// </remarks>
public sealed class PolarizedScorer
{
    private readonly Scorer? _t;
    private readonly Scorer _q, _u, _e, _b;

    /// <summary>Creates a scorer.</summary>
    /// <param name="truth">The true CMB over the whole sky, at the nside and beam of the maps to judge.</param>
    /// <param name="options">The mask and the bins.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The truth's unit, the mask or the band limit cannot be used.</exception>
    public PolarizedScorer(StokesMap truth, ScoreOptions? options = null, CancellationToken cancellation = default)
    {
        (_t, _q, _u) =
            (Guard.NotNull(truth).I is null ? null : new(truth.I!, options), new(truth.Q, options), new(truth.U, options));
        PolarizedHarmonics modes = Split(new(_q.Truth, _u.Truth), cancellation);
        (_e, _b) = (ScorerOf(modes.E), ScorerOf(modes.B));

        Scorer ScorerOf(HarmonicCoefficients field) => new(field.Synthesize(truth.Nside, cancellation), options);
    }

    /// <inheritdoc cref="Scorer.Lmax"/>
    public int Lmax => _q.Lmax;

    /// <inheritdoc cref="Scorer.Residual"/>
    public StokesMap Residual(StokesMap recovered) => new(
        Guard.NotNull(recovered).I is null ? null : _t?.Residual(recovered.I!),
        _q.Residual(recovered.Q),
        _u.Residual(recovered.U));

    /// <summary>The errors of the maps and of their spectra.</summary>
    /// <inheritdoc cref="Scorer.Residual" path="/exception"/>
    public PolarizedScore Score(StokesMap recovered, CancellationToken cancellation = default)
    {
        StokesMap residual = Residual(Guard.NotNull(recovered).WithoutI);
        PolarizedHarmonics errors = Split(residual, cancellation);
        return new(
            recovered.I is null ? null : _t?.Score(recovered.I, cancellation),
            ScoreOf(_e, errors.E),
            ScoreOf(_b, errors.B),
            _q.Size(residual.Q),
            _u.Size(residual.U),
            PolarizedSpectra.Of(errors).UpTo(Lmax));

        Score ScoreOf(Scorer scorer, HarmonicCoefficients error) => scorer.Score(
            scorer.Truth.Add(MapFilters.LikeOriginal(residual.Q, error.Synthesize(residual.Nside, cancellation))), cancellation);
    }

    /// <summary>What one component, such as a foreground or the noise, leaves in a model's Q and U together.</summary>
    public RmsError Propagate(PolarizedModel model, PolarizedSky component, CancellationToken cancellation = default)
    {
        StokesMap map = Guard.NotNull(model).Apply(component, cancellation);
        return RmsError.Joint(_q.Size(map.Q), _u.Size(map.U));
    }

    private PolarizedHarmonics Split(StokesMap map, CancellationToken cancellation)
    {
        int lmax = Math.Max(Lmax, SphericalHarmonics.DefaultLmax(map.Nside));
        return map.ToHarmonics(lmax, SphericalHarmonics.StableOptions(map.Nside, lmax), cancellation);
    }
}
