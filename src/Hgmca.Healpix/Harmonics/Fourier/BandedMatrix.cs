using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Hgmca.Healpix;

/// <summary>A real matrix with one short run of entries in each row, which acts on lists of modes.</summary>
/// <remarks>Rows are kept in twos with the columns of both, so that each mode that is loaded serves two sums.</remarks>
internal sealed unsafe class BandedMatrix
{
    private readonly int[] _firstColumns;

    // Where each two rows start among the weights, in columns.
    private readonly int[] _starts;
    private readonly byte[] _weights;

    /// <param name="runs">The columns of each of an even number of rows. They may be none.</param>
    /// <param name="entryAt">The entry at a row and a column of its run.</param>
    /// <param name="isSingle">The precision of the modes.</param>
    [MethodImpl(AggressiveOptimization)]
    public BandedMatrix((int First, int End)[] runs, Func<int, int, double> entryAt, bool isSingle)
    {
        (_firstColumns, _starts) = (new int[runs.Length / 2], new int[runs.Length / 2 + 1]);
        for (int twin = 0; twin < _firstColumns.Length; twin++)
        {
            ((int First, int End) upper, (int First, int End) lower) = (runs[2 * twin], runs[2 * twin + 1]);
            upper = upper.First < upper.End ? upper : lower;
            lower = lower.First < lower.End ? lower : upper;
            _firstColumns[twin] = Math.Min(upper.First, lower.First);
            _starts[twin + 1] = _starts[twin] + Math.Max(upper.End, lower.End) - _firstColumns[twin];
        }

        double[] weights = new double[2 * _starts[^1]];
        for (int row = 0; row < runs.Length; row++)
        {
            for (int column = runs[row].First; column < runs[row].End; column++)
            {
                weights[2 * (_starts[row / 2] + column - _firstColumns[row / 2]) + row % 2] = entryAt(row, column);
            }
        }

        _weights = Lanes.Pack(weights, isSingle);
    }

    /// <summary>Where the rows end, from an even one on, that take no column at or past some end.</summary>
    [MethodImpl(AggressiveOptimization)]
    public int EndOfRowsWithin(int firstRow, int endColumn)
    {
        int twin = firstRow / 2;
        while (twin < _firstColumns.Length && _firstColumns[twin] + _starts[twin + 1] - _starts[twin] <= endColumn)
        {
            twin++;
        }

        return 2 * twin;
    }

    /// <summary>Overwrites the products of a range of rows, which it widens to even ends.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    public void Multiply<TLanes>(RingMode<TLanes>* modes, RingMode<TLanes>* products, int firstRow, int endRow)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        fixed (byte* weights = _weights)
        {
            for (int twin = firstRow / 2; twin < (endRow + 1) / 2; twin++)
            {
                TLanes* mode = (TLanes*)(modes + _firstColumns[twin]);
                TLanes a0 = default, b0 = default, c0 = default, d0 = default;
                TLanes a1 = default, b1 = default, c1 = default, d1 = default;
                for (nint at = 2 * _starts[twin], end = 2 * _starts[twin + 1]; at < end; at += 2, mode += 4)
                {
                    TLanes upper = TLanes.BroadcastAt(weights, at), lower = TLanes.BroadcastAt(weights, at + 1);
                    TLanes a = mode[0], b = mode[1], c = mode[2], d = mode[3];
                    a0 = TLanes.MultiplyAdd(a, upper, a0);
                    a1 = TLanes.MultiplyAdd(a, lower, a1);
                    b0 = TLanes.MultiplyAdd(b, upper, b0);
                    b1 = TLanes.MultiplyAdd(b, lower, b1);
                    c0 = TLanes.MultiplyAdd(c, upper, c0);
                    c1 = TLanes.MultiplyAdd(c, lower, c1);
                    d0 = TLanes.MultiplyAdd(d, upper, d0);
                    d1 = TLanes.MultiplyAdd(d, lower, d1);
                }

                products[2 * twin].Even = new(a0, b0);
                products[2 * twin].Odd = new(c0, d0);
                products[2 * twin + 1].Even = new(a1, b1);
                products[2 * twin + 1].Odd = new(c1, d1);
            }
        }
    }
}
