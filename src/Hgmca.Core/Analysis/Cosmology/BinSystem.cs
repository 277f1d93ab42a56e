using static Hgmca.Core.BinModel;

namespace Hgmca.Core;

/// <summary>
/// What one bin says of a step δ in the shared parameters, once its own are integrated out: −2 ln L = χ² − 2h·δ + δᵀJδ.
/// </summary>
/// <remarks>The covariance is Wishart's, for the model of the step before.</remarks>
internal sealed class BinSystem
{
    private readonly ChannelBin _bin;
    private readonly BinModel _model;
    private readonly Matrix<double> _sharedTerms, _localTerms, _localPerShared;
    private readonly Vector<double> _localAtRest, _localErrors;

    /// <inheritdoc cref="BinModel(ChannelBin, Matrix{double}, Vector{double}, BinState, BinState)"/>
    public BinSystem(ChannelBin bin, Matrix<double> basis, Vector<double> shared, BinState state, BinState otherField)
    {
        (_bin, _model) = (bin, new(bin, basis, shared, state, otherField));
        (_sharedTerms, _localTerms) = (Flattened(_model.Shared), Flattened(_model.Local));
        Matrix<double> whitening = Whitening(state.Model);
        (Matrix<double> sharedRows, Matrix<double> localRows) = (whitening * _sharedTerms, whitening * _localTerms);
        Vector<double> residual = whitening * Flattened([bin.Signal - _model.Known]).Column(0);

        Matrix<double> localCovariance = PositiveDefinite.Inverse(
            localRows.TransposeThisAndMultiply(localRows) + CreateMatrix.DenseIdentity<double>(localRows.ColumnCount));
        _localPerShared = localCovariance * localRows.TransposeThisAndMultiply(sharedRows);
        _localAtRest = localCovariance * (residual * localRows);
        _localErrors = localCovariance.Diagonal().PointwiseSqrt().PointwiseMultiply(_model.Priors);

        // As sums of squares, which rounding cannot make negative.
        Matrix<double> rest = sharedRows - localRows * _localPerShared;
        Vector<double> misfit = residual - localRows * _localAtRest;
        Precision = rest.TransposeThisAndMultiply(rest) + _localPerShared.TransposeThisAndMultiply(_localPerShared);
        Score = misfit * rest + _localAtRest * _localPerShared;
        ChiSquared = misfit * misfit + _localAtRest * _localAtRest;
    }

    /// <summary>J.</summary>
    public Matrix<double> Precision { get; }

    /// <summary>h.</summary>
    public Vector<double> Score { get; }

    public double ChiSquared { get; }

    /// <summary>The spectra less the free parameters.</summary>
    public int DegreesOfFreedom => _bin.Channels.Length * (_bin.Channels.Length + 1) / 2 - (_bin.Field == SkyField.E ? 4 : 3);

    /// <summary>The bin's best fit after a step in the shared parameters.</summary>
    public BinState After(Vector<double> step)
    {
        Vector<double> local = _localAtRest - _localPerShared * step, values = local.PointwiseMultiply(_model.Priors);
        (int count, int dust, int synchrotron) = (_bin.Channels.Length, EntryOf(0, 0), EntryOf(1, 1));
        return new(
            _model.Known + CreateMatrix.Dense(count, count, [.. _localTerms * local + _sharedTerms * step]),
            [values[dust], values[synchrotron]], values[EntryOf(0, 1)], [_localErrors[dust], _localErrors[synchrotron]]);
    }

    private static Matrix<double> Flattened(Matrix<double>[] terms) =>
        CreateMatrix.DenseOfColumnArrays(terms.Select(term => term.ToColumnMajorArray()));

    // From a flattened matrix to its independent parts of unit variance. Those are its entries between the combinations of the
    // channels in which both the signal and the noise are diagonal.
    private Matrix<double> Whitening(Matrix<double> signal)
    {
        Vector<double> scales = 1 / _bin.Noise.PointwiseSqrt();
        var eigen = new SymmetricEigen(signal.PointwiseMultiply(scales.OuterProduct(scales)));
        double[] noise = Array.ConvertAll(eigen.Values, ratio => 1 / (1 + Math.Max(0, ratio)));
        int count = noise.Length;
        Vector<double>[] byChannel = [.. noise.Select((fraction, a) => fraction * eigen.Vectors.Column(a).PointwisePower(2))];
        double[][] axes = [.. noise.Select(
            (fraction, a) => (eigen.Vectors.Column(a).PointwiseMultiply(scales) * Math.Sqrt(fraction)).ToArray())];
        return CreateMatrix.DenseOfRowArrays(
            from b in Enumerable.Range(0, count)
            from a in Enumerable.Range(0, b + 1)
            let weight = 1 / Math.Sqrt((a == b ? 2 : 1) * _bin.Modes.VarianceOf(_bin.Bin, byChannel[a], byChannel[b]))
            select axes[a].SelectMany(_ => axes[b], (first, second) => weight * first * second).ToArray());
    }
}
