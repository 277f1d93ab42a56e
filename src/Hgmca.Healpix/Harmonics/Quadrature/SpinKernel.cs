using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Hgmca.Healpix;

/// <summary>The kernel of spin 2.</summary>
/// <remarks>
/// Q + iU is a sum of φ_ℓ(x) = ₂λ_ℓm, and Q − iU one of φ_ℓ(−x). These have no parity, but they do have a three-term recurrence
/// in x = cos θ. With t = φ at the band limit and n = ε·φ one degree on, G(x, y) = (x + y)·(n(x)·t(y) − t(x)·n(y))/(x² − y²).
/// Each function is held as even + x·odd, as the modes are. G then acts alike on the two pairs (Q.Even, i·U.Odd) and
/// (i·U.Even, Q.Odd), and on each it takes four sums: those of t, n, y·t and y·n.
/// </remarks>
internal sealed unsafe class SpinKernel<TLanes> : RingKernel<TLanes>
    where TLanes : unmanaged, ILanes<TLanes, double>
{
    private const int Spin = SpinExpansion.Spin;

    private readonly double[] _cosTheta, _lastEven, _lastOdd, _aboveEven, _aboveOdd;

    // The diagonal of G, which mixes a ring's two parts.
    private readonly double[] _evenEven, _evenOdd, _oddOdd;

    /// <summary>From the modes of Q and U for an E of 1 at the band limit, and of i one degree on.</summary>
    [MethodImpl(AggressiveOptimization)]
    public SpinKernel(int lmax, int m, double[] cosTheta, RingMode<TLanes>* modes)
    {
        int length = cosTheta.Length;
        double degree = lmax + 1, squared = degree * degree, shift = -Spin * m / degree;
        double epsilon = Math.Sqrt((squared - m * m) * (squared - Spin * Spin) / (squared * (4 * squared - 1)));
        (_cosTheta, _evenEven, _evenOdd, _oddOdd) = (cosTheta, new double[length], new double[length], new double[length]);
        (_lastEven, _aboveEven) = Functions(modes, column: 0, epsilon);
        (_lastOdd, _aboveOdd) = Functions(modes, column: 2, epsilon);
        for (int i = 0; i < length; i++)
        {
            double x = cosTheta[i], north = OnDiagonal(i, x), south = OnDiagonal(i, -x), mean = (north + south) / 2;
            double across = _aboveOdd[i] * _lastEven[i] - _lastOdd[i] * _aboveEven[i];
            _evenEven[i] = (mean + across) / 2;
            _evenOdd[i] = (north - south) / (4 * x);
            _oddOdd[i] = (mean - across) / (2 * x * x);
        }

        // The Wronskian, from sin²θ·dφ_ℓ/dx = (2ℓ + 1)·ε_ℓ·φ_ℓ₋₁ − (ℓx + 2m/ℓ)·φ_ℓ and the recurrence.
        double OnDiagonal(int i, double x)
        {
            double t = _lastEven[i] + x * _lastOdd[i], n = _aboveEven[i] + x * _aboveOdd[i];
            return ((2 * degree + 1) * epsilon * epsilon * t * t + (2 * degree - 1) * n * n - 2 * (degree * x - shift) * n * t)
                / ((1 - x) * (1 + x));
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public override void WriteTerms(int firstRing, RingMode<TLanes>* y, TLanes* terms, nint stride)
    {
        TLanes x = Lanes.Load<TLanes>(_cosTheta, firstRing);
        ComplexLanes<TLanes> evenA = y->Even, oddA = TimesI(y[Next].Odd), evenB = TimesI(y[Next].Even), oddB = y->Odd;
        for (int function = 0; function < 2; function++, terms += 4 * stride)
        {
            TLanes even = Lanes.Load<TLanes>(function == 0 ? _lastEven : _aboveEven, firstRing);
            TLanes odd = Lanes.Load<TLanes>(function == 0 ? _lastOdd : _aboveOdd, firstRing), raised = x * x * odd;
            Store(terms, stride, evenA * even + oddA * odd, evenB * even + oddB * odd);
            Store(terms + 8 * stride, stride, evenA * raised + oddA * even, evenB * raised + oddB * even);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public override void Subtract(
        int firstRing, RingMode<TLanes>* y, RingMode<TLanes>* sums, RingMode<TLanes>* modes, RingMode<TLanes>* rest)
    {
        TLanes x = Lanes.Load<TLanes>(_cosTheta, firstRing), mixed = Lanes.Load<TLanes>(_evenOdd, firstRing);
        TLanes evenEven = Lanes.Load<TLanes>(_evenEven, firstRing), oddOdd = Lanes.Load<TLanes>(_oddOdd, firstRing);
        TLanes lastEven = Lanes.Load<TLanes>(_lastEven, firstRing), aboveEven = Lanes.Load<TLanes>(_aboveEven, firstRing);
        TLanes lastOdd = Lanes.Load<TLanes>(_lastOdd, firstRing), aboveOdd = Lanes.Load<TLanes>(_aboveOdd, firstRing);

        // One real column of each pair at a time, so that all stays in registers. Those of i·U are (−Im U, Re U).
        for (int column = 0; column < 4; column++)
        {
            bool evenIsQ = column < 2;
            int evenAt = evenIsQ ? column : 4 * Next + 3 - column, oddAt = evenIsQ ? 4 * Next + 3 - column : column;
            TLanes one = TLanes.Of(1), signOfU = column % 2 == 0 ? TLanes.Of(-1) : one;
            TLanes evenSign = evenIsQ ? one : signOfU, oddSign = evenIsQ ? signOfU : one;
            TLanes even = ((TLanes*)y)[evenAt] * evenSign, odd = ((TLanes*)y)[oddAt] * oddSign;
            TLanes* sum = (TLanes*)sums + column;
            TLanes ofLast = sum[0], ofAbove = sum[4 * Next], ofRaisedLast = sum[8 * Next], ofRaisedAbove = sum[12 * Next];
            TLanes evenProduct = even * evenEven + odd * mixed + (ofLast * aboveOdd - ofAbove * lastOdd) * (x * x)
                + (ofRaisedLast * aboveEven - ofRaisedAbove * lastEven);
            TLanes oddProduct = odd * oddOdd + even * mixed + (ofLast * aboveEven - ofAbove * lastEven)
                + (ofRaisedLast * aboveOdd - ofRaisedAbove * lastOdd);
            ((TLanes*)rest)[evenAt] = ((TLanes*)modes)[evenAt] - evenProduct * evenSign;
            ((TLanes*)rest)[oddAt] = ((TLanes*)modes)[oddAt] - oddProduct * oddSign;
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static ComplexLanes<TLanes> TimesI(ComplexLanes<TLanes> value) => default(ComplexLanes<TLanes>).PlusITimes(value);

    // One part of t and of n, which are the real and the imaginary part of Q + iU.
    private (double[] Last, double[] Above) Functions(RingMode<TLanes>* modes, int column, double epsilon)
    {
        double[] last = Column(modes, parts: 2, column, _cosTheta.Length);
        double[] above = Column(modes, parts: 2, column + 1, last.Length);
        TensorPrimitives.Subtract(last, Column(modes + Next, parts: 2, column + 1, last.Length), last);
        TensorPrimitives.AddMultiply(above, Column(modes + Next, parts: 2, column, last.Length), epsilon, above);
        return (last, above);
    }
}
