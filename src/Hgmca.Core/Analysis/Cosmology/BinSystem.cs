using static Hgmca.Core.SharedTerms;
using static Hgmca.Core.TensorTuning;

namespace Hgmca.Core;

/// <summary>
/// What one bin says of a step δ in the shared parameters, once its own are integrated out: −2 ln L = χ² − 2h·δ + δᵀJδ.
/// </summary>
/// <remarks>
/// The model is the CMB plus A·P·Aᵀ, where A is the <see cref="MomentBasis"/>. The bin's own parameters are the entries of P, and
/// the CMB's EE. Those of the two SEDs are free. The others scatter about what the variances over the sky imply, so noisy data
/// follow those, and precise data need not. The covariance is Wishart's, for the model of the step before.
/// </remarks>
internal sealed class BinSystem
{
    // A free parameter has a prior of this many times its size.
    private const double Free = 100;

    private const double PivotMultipole = 80;

    private static readonly (int A, int B)[] s_entries =
        [.. Enumerable.Range(0, MomentBasis.Count).SelectMany(b => Enumerable.Range(0, b + 1), (b, a) => (a, b))];

    private readonly ChannelBin _bin;
    private readonly Matrix<double> _sharedTerms, _ownTerms, _ownFromShared, _known;
    private readonly Vector<double> _ownAtRest, _ownScales;

    /// <param name="bin">The bin.</param>
    /// <param name="basis">That of all the sky's channels.</param>
    /// <param name="shared">The shared parameters.</param>
    /// <param name="state">The bin's last fit.</param>
    /// <param name="other">That of the other field.</param>
    public BinSystem(ChannelBin bin, Matrix<double> basis, Vector<double> shared, BinState state, BinState other)
    {
        _bin = bin;
        Vector<double> gains = CreateVector.Dense(bin.Channels.Length, i => Math.Exp(shared[FirstGain + bin.Channels[i]]));
        Vector<double>[] columns =
            [.. basis.EnumerateColumns().Select(column => gains.MapIndexed((i, gain) => gain * column[bin.Channels[i]]))];
        (Matrix<double> scalars, Matrix<double> tensors) =
            (bin.Scalars.PointwiseMultiply(gains.OuterProduct(gains)), bin.Tensors.PointwiseMultiply(gains.OuterProduct(gains)));

        // A moment is a product of maps, which moves about half of its power between E and B.
        double[] power = [.. state.Power.Zip(other.Power, (mine, theirs) => (Math.Max(0, mine) + Math.Max(0, theirs)) / 2)];
        Matrix<double>[] variances = [.. MomentBasis.Pairs.Select(pair =>
            power[ComponentOf(pair.First)] * Product(MomentBasis.Components + pair.First, MomentBasis.Components + pair.Second))];
        Matrix<double>[] linear =
        [
            tensors, bin.Field == SkyField.B
                ? scalars : 0 * scalars, .. MomentBasis.Parameters.Select(_ => 0 * scalars), .. variances,
            .. Enumerable.Range(0, MomentBasis.Components).SelectMany(Departures),
        ];
        _known = linear.Select((term, k) => shared[k] * term).Aggregate((a, b) => a + b);
        Matrix<double>[] terms =
        [
            .. linear[..FirstSed], .. Enumerable.Range(0, MomentBasis.Parameters.Length)
                .Select(SedTerm), .. linear[FirstVariance..],
            .. Enumerable.Range(0, basis.RowCount).Select(GainTerm),
        ];
        _ownScales = CreateVector.Dense([.. s_entries.Select(PriorOf), bin.Field == SkyField.E ? Free : 0]);
        Matrix<double>[] own = [.. s_entries.Select(entry => Product(entry.A, entry.B)).Append(scalars)
            .Zip(_ownScales, (term, scale) => scale * term)];
        (_sharedTerms, _ownTerms) = (Flattened(terms), Flattened(own));

        Matrix<double> whitening = Whitening(state.Model);
        (Matrix<double> sharedRows, Matrix<double> ownRows) = (whitening * _sharedTerms, whitening * _ownTerms);
        Vector<double> residual = whitening * Flattened([bin.Signal - _known]).Column(0);
        Matrix<double> ownCovariance = PositiveDefinite.Inverse(
            ownRows.TransposeThisAndMultiply(ownRows) + CreateMatrix.DenseIdentity<double>(own.Length));
        (_ownFromShared, _ownAtRest) =
            (ownCovariance * ownRows.TransposeThisAndMultiply(sharedRows), ownCovariance * (residual * ownRows));

        // As sums of squares, which rounding cannot make negative.
        (Matrix<double> rest, Vector<double> misfit) = (sharedRows - ownRows * _ownFromShared, residual - ownRows * _ownAtRest);
        Precision = rest.TransposeThisAndMultiply(rest) + _ownFromShared.TransposeThisAndMultiply(_ownFromShared);
        Score = misfit * rest + _ownAtRest * _ownFromShared;
        ChiSquared = misfit * misfit + _ownAtRest * _ownAtRest;
        PowerErrors = [.. Enumerable.Range(0, MomentBasis.Components).Select(c => EntryOf(c, c))
            .Select(k => _ownScales[k] * Math.Sqrt(ownCovariance[k, k]))];

        Matrix<double> Product(int a, int b) => Symmetric(columns[a], columns[b]) * (a == b ? 0.5 : 1);

        Matrix<double> Symmetric(Vector<double> first, Vector<double> second) =>
            bin.Foreground.MapIndexed((i, j, factor) => factor * (first[i] * second[j] + second[i] * first[j]));

        IEnumerable<Matrix<double>> Departures(int component)
        {
            Matrix<double> moments =
                variances.Index().Where(term => ComponentOf(MomentBasis.Pairs[term.Index].First) == component)
                .Aggregate(0 * scalars, (sum, term) => sum + shared[FirstVariance + term.Index] * term.Item);
            double contrast = power[component] > 0 ? 1 - Math.Max(0, state.Power[component]) / power[component] : 0;
            return [moments, 2 * contrast * moments, Math.Log(bin.Bin.Center / PivotMultipole) * moments];
        }

        Matrix<double> SedTerm(int k) => Symmetric(
            columns[MomentBasis.Components + k],
            state.Power[ComponentOf(k)] * columns[ComponentOf(k)] + state.Cross * columns[1 - ComponentOf(k)]);

        Matrix<double> GainTerm(int channel) => state.Model.MapIndexed(
            (i, j, entry) => entry * ((bin.Channels[i] == channel ? 1 : 0) + (bin.Channels[j] == channel ? 1 : 0)));

        double PriorOf((int A, int B) entry) => Math.Sqrt(SizeOf(entry.A) * SizeOf(entry.B))
            * (entry.B < MomentBasis.Components ? Free : entry.A == entry.B ? BinScatter : BinCorrelation);

        double SizeOf(int column) => column < MomentBasis.Components
            ? Math.Max(Math.Abs(state.Power[column]), state.PowerErrors[column])
            : power[ComponentOf(column - MomentBasis.Components)] * Math.Max(
                shared[VarianceOf(column - MomentBasis.Components)], Math.Pow(
                    MomentBasis.Parameters[column - MomentBasis.Components].MinSpread, 2));
    }

    /// <summary>J.</summary>
    public Matrix<double> Precision { get; }

    /// <summary>h.</summary>
    public Vector<double> Score { get; }

    public double ChiSquared { get; }

    /// <summary>The spectra less the free parameters.</summary>
    public int DegreesOfFreedom => _bin.Channels.Length * (_bin.Channels.Length + 1) / 2 - (_bin.Field == SkyField.E ? 4 : 3);

    private double[] PowerErrors { get; }

    /// <summary>The bin's best fit after a step in the shared parameters.</summary>
    public BinState After(Vector<double> step)
    {
        Vector<double> own = _ownAtRest - _ownFromShared * step, values = own.PointwiseMultiply(_ownScales);
        Matrix<double> change = CreateMatrix.Dense(_known.RowCount, _known.RowCount, [.. _ownTerms * own + _sharedTerms * step]);
        return new(_known + change, [values[EntryOf(0, 0)], values[EntryOf(1, 1)]], values[EntryOf(0, 1)], PowerErrors);
    }

    private static int ComponentOf(int parameter) => MomentBasis.Parameters[parameter].Component;

    private static int EntryOf(int a, int b) => b * (b + 1) / 2 + a;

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

/// <summary>The fit of one bin.</summary>
/// <param name="Model">The channels' spectra without noise.</param>
/// <param name="Power">The D_ℓ of dust and of synchrotron.</param>
/// <param name="Cross">That between the two.</param>
/// <param name="PowerErrors">The errors of the first two.</param>
internal sealed record BinState(Matrix<double> Model, double[] Power, double Cross, double[] PowerErrors)
{
    /// <summary>A start: the data themselves, and each foreground as the channel that sees it best shows it.</summary>
    public static BinState Of(ChannelBin bin, Matrix<double> basis)
    {
        (double Power, double Error)[] parts =
        [
            .. from component in Enumerable.Range(0, MomentBasis.Components)
               let squares = bin.Channels.Select(channel => Math.Pow(basis[channel, component], 2)).ToArray()
               let best = Enumerable.Range(0, squares.Length).MaxBy(i => squares[i] / bin.Noise[i])
               select (bin.Signal[best, best] / squares[best], bin.Noise[best] / squares[best]),
        ];
        return new(bin.Signal, [.. parts.Select(part => part.Power)], 0, [.. parts.Select(part => part.Error)]);
    }
}
