using static Hgmca.Core.MomentBasis;
using static Hgmca.Core.SharedTerms;
using static Hgmca.Core.TensorTuning;

namespace Hgmca.Core;

/// <summary>
/// The model of one bin's spectra, made linear about its last fit. Each term is a matrix of channels × channels.
/// </summary>
/// <remarks>
/// It is the CMB plus A·P·Aᵀ, where A is the <see cref="MomentBasis"/>. The bin's own parameters are the entries of P, and the
/// CMB's EE. Those of the two SEDs are free. The others scatter about what the variances over the sky imply, so noisy data follow
/// those, and precise data need not.
/// </remarks>
internal sealed class BinModel
{
    // A free parameter has a prior of this many times its size.
    private const double Free = 100;

    // The usual pivot of B-mode foregrounds, at the recombination peak of the tensors.
    private const double PivotMultipole = 80;

    private static readonly (int A, int B)[] s_entries =
        [.. Enumerable.Range(0, Count).SelectMany(b => Enumerable.Range(0, b + 1), (b, a) => (a, b))];

    private readonly ChannelBin _bin;
    private readonly BinState _state;
    private readonly Vector<double> _shared;
    private readonly Vector<double>[] _columns;

    // The power that each component's moments follow. They are products of maps, which moves about half of it between E and B.
    private readonly double[] _momentPower;

    /// <param name="bin">The bin.</param>
    /// <param name="basis">That of all the sky's channels.</param>
    /// <param name="shared">The <see cref="SharedTerms"/>.</param>
    /// <param name="state">The bin's last fit.</param>
    /// <param name="otherField">That of B for E, and of E for B.</param>
    public BinModel(ChannelBin bin, Matrix<double> basis, Vector<double> shared, BinState state, BinState otherField)
    {
        (_bin, _shared, _state) = (bin, shared, state);
        Vector<double> gains = CreateVector.Dense(bin.Channels.Length, i => Math.Exp(shared[FirstGain + bin.Channels[i]]));
        _columns = [.. basis.EnumerateColumns().Select(column => gains.MapIndexed((i, gain) => gain * column[bin.Channels[i]]))];
        _momentPower = [.. state.Power.Zip(otherField.Power, (here, there) => (Math.Max(0, here) + Math.Max(0, there)) / 2)];

        Matrix<double> scalars = bin.Scalars.PointwiseMultiply(gains.OuterProduct(gains));
        Matrix<double>[] cmb =
            [bin.Tensors.PointwiseMultiply(gains.OuterProduct(gains)), (bin.Field == SkyField.B ? 1 : 0) * scalars];
        Matrix<double>[] variances = Array.ConvertAll(Pairs, VarianceTerm);
        Matrix<double>[] moments = [.. variances, .. Enumerable.Range(0, Components).SelectMany(c => Departures(c, variances))];
        Known = Sum(cmb, Ratio) + Sum(moments, FirstVariance);
        Shared =
        [
            .. cmb, .. Enumerable.Range(0, Parameters.Length).Select(SedTerm), .. moments,
            .. Enumerable.Range(0, basis.RowCount).Select(GainTerm),
        ];
        Priors = CreateVector.Dense([.. s_entries.Select(PriorOf), bin.Field == SkyField.E ? Free : 0]);
        Local = [.. s_entries.Select(entry => Product(entry.A, entry.B)).Append(scalars).Zip(Priors, (term, rms) => rms * term)];
    }

    /// <summary>What the shared amplitudes give as they stand.</summary>
    public Matrix<double> Known { get; }

    /// <summary>The derivative by each shared parameter.</summary>
    public Matrix<double>[] Shared { get; }

    /// <summary>That by each of the bin's own, in units of its prior's rms.</summary>
    public Matrix<double>[] Local { get; }

    /// <summary>Those units.</summary>
    public Vector<double> Priors { get; }

    /// <summary>The place among the bin's own parameters of P's entry for two columns, in rising order.</summary>
    public static int EntryOf(int a, int b) => b * (b + 1) / 2 + a;

    private static int ComponentOf(int parameter) => Parameters[parameter].Component;

    private Matrix<double> Sum(Matrix<double>[] terms, int first) =>
        terms.Select((term, k) => _shared[first + k] * term).Aggregate((sum, term) => sum + term);

    private Matrix<double> Symmetric(Vector<double> first, Vector<double> second) =>
        _bin.Foreground.MapIndexed((i, j, factor) => factor * (first[i] * second[j] + second[i] * first[j]));

    private Matrix<double> Product(int a, int b) => (a == b ? 0.5 : 1) * Symmetric(_columns[a], _columns[b]);

    private Matrix<double> VarianceTerm((int First, int Second) pair) =>
        _momentPower[ComponentOf(pair.First)] * Product(Components + pair.First, Components + pair.Second);

    private Matrix<double>[] Departures(int component, Matrix<double>[] variances)
    {
        Matrix<double> moments = Sum(
            [.. variances.Zip(Pairs, (term, pair) => (ComponentOf(pair.First) == component ? 1 : 0) * term)], FirstVariance);
        double power = _momentPower[component], contrast = power > 0 ? 1 - Math.Max(0, _state.Power[component]) / power : 0;
        return [moments, 2 * contrast * moments, Math.Log(_bin.Bin.Center / PivotMultipole) * moments];
    }

    private Matrix<double> SedTerm(int parameter)
    {
        int component = ComponentOf(parameter);
        Vector<double> correlated = _state.Power[component] * _columns[component] + _state.Cross * _columns[1 - component];
        return Symmetric(_columns[Components + parameter], correlated);
    }

    private Matrix<double> GainTerm(int channel) => _state.Model.MapIndexed(
        (i, j, entry) => entry * ((_bin.Channels[i] == channel ? 1 : 0) + (_bin.Channels[j] == channel ? 1 : 0)));

    private double PriorOf((int A, int B) entry)
    {
        double fraction = entry.B < Components ? Free : entry.A == entry.B ? BinScatter : BinCorrelation;
        return fraction * Math.Sqrt(SizeOf(entry.A) * SizeOf(entry.B));
    }

    // About the diagonal of P.
    private double SizeOf(int column)
    {
        int parameter = column - Components;
        return parameter < 0
            ? Math.Max(Math.Abs(_state.Power[column]), _state.PowerErrors[column])
            : _momentPower[ComponentOf(parameter)]
                * Math.Max(_shared[VarianceOf(parameter)], Math.Pow(Parameters[parameter].MinSpread, 2));
    }
}
