using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>
/// Coordinate descent on ‖X − AS‖² + λ_S‖S‖₁ for the samples that share one mixing matrix, which it updates in place.
/// </summary>
/// <remarks>
/// With Rᵢ = X − Σ_{j≠i} aⱼsⱼ, which is never formed, a row of S becomes sᵢ = soft(aᵢᵀRᵢ, λ_S/2), and a column of A becomes
/// aᵢ ∝ [Rᵢsᵢᵀ + pull]₊.
/// </remarks>
/// <param name="mixing">A, channels × sources, with unit-norm columns.</param>
/// <param name="settings">λ_S, and the rule of each column.</param>
internal abstract class LassoPatch(Matrix<double> mixing, LassoSettings settings)
{
    private readonly int _channels = mixing.RowCount;
    private readonly double[] _columns = mixing.AsColumnMajorArray();

    protected Matrix<double> Mixing => mixing;

    protected double Sparsity => settings.Sparsity;

    /// <summary>The rows of X and S.</summary>
    protected int RowCount { get; } = mixing.RowCount + mixing.ColumnCount;

    /// <summary>S = A⁺X.</summary>
    public abstract void ResetSources();

    /// <summary>Updates every row of S and every column of A once.</summary>
    /// <param name="order">The sources in the order of their updates.</param>
    /// <param name="pulls">For each source in turn, the sum of its priors' columns, each times its strength.</param>
    public abstract void Sweep(int[] order, ReadOnlySpan<double> pulls);

    /// <summary>‖X − AS‖² + λ_S‖S‖₁.</summary>
    public abstract double Loss();

    /// <summary>Gives up what was held for some sweeps in a row.</summary>
    public virtual void EndVisit()
    {
    }

    /// <summary>The weights on the rows of X and S that give aᵢᵀRᵢ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected void FindRowWeights(int source, Span<double> weights)
    {
        Column(source).CopyTo(weights);
        for (int other = 0; other < RowCount - _channels; other++)
        {
            weights[_channels + other] = other == source ? 0 : -SpanMath.ShortDot(Column(source), Column(other));
        }
    }

    /// <param name="source">i.</param>
    /// <param name="products">The scalar products of sᵢ with the rows of X and S, which are overwritten.</param>
    /// <param name="pulls">See <see cref="Sweep"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected void UpdateColumn(int source, Span<double> products, ReadOnlySpan<double> pulls)
    {
        ColumnRule rule = settings.Columns[source];
        if (rule.IsHeld)
        {
            return;
        }

        Span<double> target = products[.._channels];
        products[_channels + source] = 0;
        for (int other = 0; other < RowCount - _channels; other++)
        {
            SpanMath.AddScaled(Column(other), -products[_channels + other], target);
        }

        // Clamping comes before normalising; the other way round would break the unit norm.
        for (int channel = 0; channel < _channels; channel++)
        {
            target[channel] =
                Math.Max(target[channel] + pulls[source * _channels + channel], rule.IsSigned ? double.NegativeInfinity : 0);
        }

        // With no signal and no prior, the column stays as it was.
        if (Math.Sqrt(SpanMath.ShortDot(target, target)) is double norm and > 0)
        {
            SpanMath.Divide(target, norm);
            target.CopyTo(Column(source));
        }
    }

    private Span<double> Column(int source) => _columns.AsSpan(source * _channels, _channels);
}
