using MathNet.Numerics.LinearAlgebra;

namespace Hgmca.Healpix;

/// <summary>One kind of coupling between two maps with their beams, and its inverse.</summary>
internal sealed class Decoupling
{
    // Beyond this, the rounding of the coupling would show in the result.
    private const double MaxAmplification = 1e9;

    private readonly BinnedCoupling _coupling;
    private readonly CouplingKind _kind;
    private readonly bool _firstIsT;
    private readonly double[] _response;
    private readonly Matrix<double> _binned;
    private readonly (MultipoleBin Bin, Vector<double> Bias)[] _biases;

    /// <param name="coupling">That of the masks.</param>
    /// <param name="kind">Which of its rows apply.</param>
    /// <param name="firstIsT">Whether the first map's field is a temperature.</param>
    /// <param name="response">The product of the two fields' responses.</param>
    /// <param name="isShared">
    /// Whether many maps share the coupling. The power that goes with a dipole then has the mean response of its bin.
    /// </param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The masks do not allow the bins.</exception>
    public Decoupling(
        BinnedCoupling coupling, CouplingKind kind, bool firstIsT, double[] response, bool isShared,
        CancellationToken cancellation)
    {
        (_coupling, _kind, _firstIsT, _response) = (coupling, kind, firstIsT, response);
        MultipoleBin[] solved = [.. Bins.Solved];
        _biases = [.. coupling.Deprojected(kind).Select(bin => (bin, isShared
            ? bin.Multipoles.Average(l => response[l]) * coupling.FlatBias(kind, firstIsT, bin, cancellation)
            : BiasOf(l => l < bin.Lmin ? 0 : 1 / PowerSpectrum.Flattening(l), bin.Lmax, cancellation)))];

        // A map that is coarser than the others has nothing in the last bins.
        int count = solved.Count(bin => response[bin.Lmin] > 0);
        Matrix<double> binned = CreateMatrix.Dense<double>(solved.Length, count);
        for (int bin = 0; bin < count; bin++)
        {
            Span<double> column = binned.AsColumnMajorArray().AsSpan(bin * solved.Length, solved.Length);
            foreach (int l in solved[bin].Multipoles)
            {
                ReadOnlySpan<double> ofMultipole = Rows.AsColumnMajorArray().AsSpan(l * solved.Length, solved.Length);
                SpanMath.AddScaled(column, response[l] / PowerSpectrum.Flattening(l), ofMultipole, column);
            }

            if (Array.Find(_biases, entry => entry.Bin == solved[bin]).Bias is { } bias)
            {
                binned.SetColumn(bin, binned.Column(bin) + bias);
            }
        }

        _binned = binned.SubMatrix(0, count, 0, count);
        Inverse = Wanted(Invert(_binned));
    }

    private Decoupling(Decoupling other, Matrix<double> inverse) =>
        (_coupling, _kind, _firstIsT, _response, _biases, _binned, Inverse) =
            (other._coupling, other._kind, other._firstIsT, other._response, other._biases, other._binned, inverse);

    /// <summary>Wanted bins × solved bins.</summary>
    public Matrix<double> Inverse { get; }

    /// <summary>
    /// Wanted bins × multipoles of the true spectrum. What goes with the dipole is shared evenly among the multipoles of a bin.
    /// </summary>
    public Matrix<double> Window
    {
        get
        {
            Matrix<double> window = Inverse * Rows;
            window.MapIndexedInplace((_, l, entry) => entry * _response[l]);
            foreach ((MultipoleBin bin, Vector<double> bias) in _biases)
            {
                Vector<double> decoupled = Inverse * bias;
                foreach (int l in bin.Multipoles)
                {
                    window.SetColumn(l, window.Column(l) + PowerSpectrum.Flattening(l) / bin.Width * decoupled);
                }
            }

            return window;
        }
    }

    private MaskedBins Bins => _coupling.First;

    private Matrix<double> Rows => _coupling.Rows[(int)_kind];

    /// <summary>
    /// The three couplings with the inverses that give a plain field's spectrum when the other field is pure. The masked one is
    /// M⁺⁺ times it, plus M⁻⁻ times the other's, which the pure modes give.
    /// </summary>
    public static (Decoupling Sum, Decoupling Difference, Decoupling Pure) BesidePure(
        Decoupling sum, Decoupling difference, Decoupling pure)
    {
        Matrix<double> kept = sum.Invert((sum._binned + difference._binned) / 2), leaked = (sum._binned - difference._binned) / 2;
        Matrix<double> inverse = sum.Wanted(kept);
        return (new(sum, inverse), new(difference, inverse), new(pure, sum.Wanted(kept * leaked * pure.Invert(pure._binned))));
    }

    /// <summary>D_ℓ in the wanted bins, from the C_ℓ of the masked sky.</summary>
    public Vector<double> Estimate(PowerSpectrum masked) => Inverse * Bins.Binned(l => masked[l]);

    /// <summary>The mean of that for a true C_ℓ, which counts as zero beyond its end.</summary>
    /// <param name="theory">That C_ℓ.</param>
    /// <param name="factor">A factor on what it gives the masked sky in each solved bin.</param>
    public Vector<double> Expected(PowerSpectrum theory, Func<MultipoleBin, double> factor)
    {
        Vector<double> masked = Rows * CreateVector.Dense(Rows.ColumnCount, l => Power(l) * _response[l]);
        masked = _biases is [] ? masked : masked + BiasOf(Power, _biases[^1].Bin.Lmax, CancellationToken.None);
        return Inverse * masked.MapIndexed((bin, value) => factor(Bins.Solved[bin]) * value);

        double Power(int l) => l <= theory.Lmax ? theory[l] : 0;
    }

    private Vector<double> BiasOf(Func<int, double> power, int lmax, CancellationToken cancellation) => _coupling.Bias(
        _kind, _firstIsT, [.. Enumerable.Range(0, lmax + 1).Select(l => l < 2 ? 0 : power(l) * _response[l])], cancellation);

    private Matrix<double> Wanted(Matrix<double> inverse)
    {
        int first = Bins.Solved.Count(bin => bin.Lmin < Bins.Bins[0].Lmin);
        return CreateMatrix.Dense(Bins.Bins.Count, Bins.Solved.Count, (row, column) =>
            first + row < inverse.RowCount && column < inverse.ColumnCount ? inverse[first + row, column] : 0);
    }

    private Matrix<double> Invert(Matrix<double> binned)
    {
        Matrix<double> scaling = CreateMatrix.DenseOfDiagonalVector(1 / binned.ColumnNorms(1));
        Matrix<double> inverse = (binned * scaling).Inverse();
        return inverse.Enumerate().All(entry => Math.Abs(entry) < MaxAmplification)
            ? scaling * inverse
            : throw new InvalidInputException($"{Bins.Name}: it keeps too little sky to tell these bins apart. Widen them.");
    }
}
