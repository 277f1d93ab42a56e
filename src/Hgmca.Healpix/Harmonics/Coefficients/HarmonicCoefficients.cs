using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Hgmca.Healpix;

/// <summary>
/// The immutable spherical harmonic coefficients a_ℓm of a real field, for 0 ≤ m ≤ ℓ ≤ ℓmax. Those of negative m follow
/// from a_ℓ,−m = (−1)ᵐ a*_ℓm. Normalisation, sign and storage order are healpy's.
/// </summary>
[TypeFormatterSource]
public sealed class HarmonicCoefficients
{
    /// <summary>The largest band limit. Such a set takes 4.8 GB.</summary>
    public const int MaxLmax = 3 * HealpixMap.MaxNside;

    /// <summary>Creates a set from a copy of its values.</summary>
    /// <param name="lmax">The band limit.</param>
    /// <param name="values">
    /// (ℓmax + 1)(ℓmax + 2)/2 finite values, m by m, with ℓ rising within each. Imaginary parts at m = 0 are dropped.
    /// </param>
    /// <param name="unit">The field's unit; null if unknown.</param>
    /// <param name="frame">The field's coordinate system.</param>
    public HarmonicCoefficients(
        int lmax, ReadOnlySpan<Complex> values, string? unit = null, CoordinateFrame frame = CoordinateFrame.Unknown)
        : this(Checked(lmax, values), lmax, unit, Guard.Defined(frame))
    {
    }

    /// <summary>Takes over an array that nobody will write to again.</summary>
    internal HarmonicCoefficients(Complex[] values, int lmax, string? unit, CoordinateFrame frame) =>
        (Storage, Lmax, Unit, Frame) = (values, lmax, unit, frame);

    /// <summary>The largest multipole ℓ.</summary>
    public int Lmax { get; }

    /// <summary>The field's unit, or null if unknown.</summary>
    public string? Unit { get; }

    /// <summary>The field's coordinate system.</summary>
    public CoordinateFrame Frame { get; }

    /// <summary>All (ℓmax + 1)(ℓmax + 2)/2 values; a_ℓm is at m(2ℓmax + 1 − m)/2 + ℓ.</summary>
    public ReadOnlySpan<Complex> Values => Storage;

    /// <summary>What was doubtful in the file from which they were read, in words for a user. Usually there is nothing.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    internal Complex[] Storage { get; }

    /// <summary>The coefficient a_ℓm, for −ℓ ≤ m ≤ ℓ.</summary>
    public Complex this[int l, int m]
    {
        get
        {
            Complex stored = Storage[IndexOf(Lmax, Guard.InRange(l, 0, Lmax), Math.Abs(Guard.InRange(m, -l, l)))];
            return m >= 0 ? stored : Complex.Conjugate(stored) * (m % 2 == 0 ? 1 : -1);
        }
    }

    /// <summary>The sum; see <see cref="Add"/>.</summary>
    public static HarmonicCoefficients operator +(HarmonicCoefficients left, HarmonicCoefficients right) =>
        Guard.NotNull(left).Add(right);

    /// <summary>The difference; see <see cref="Add"/>.</summary>
    public static HarmonicCoefficients operator -(HarmonicCoefficients left, HarmonicCoefficients right) =>
        Guard.NotNull(left).Subtract(right);

    /// <summary>The coefficients with the other sign.</summary>
    public static HarmonicCoefficients operator -(HarmonicCoefficients value) => value * -1;

    /// <summary>The coefficients times a finite factor.</summary>
    public static HarmonicCoefficients operator *(HarmonicCoefficients left, double right) => Guard.NotNull(left).Scale(right);

    /// <summary>The coefficients times a finite factor.</summary>
    public static HarmonicCoefficients operator *(double left, HarmonicCoefficients right) => right * left;

    /// <summary>The coefficients over a number other than zero.</summary>
    public static HarmonicCoefficients operator /(HarmonicCoefficients left, double right) => left * Guard.Reciprocal(right);

    /// <summary>Creates a set from a function of ℓ and m ≥ 0, which is called in storage order.</summary>
    public static HarmonicCoefficients FromFunction(int lmax, Func<int, int, Complex> valueAt)
    {
        ArgumentNullException.ThrowIfNull(valueAt);
        Complex[] values = Allocate(lmax);
        for (int m = 0, index = 0; m <= lmax; m++)
        {
            for (int l = m; l <= lmax; l++)
            {
                values[index++] = valueAt(l, m);
            }
        }

        return new(lmax, values);
    }

    /// <summary>Reads a FITS table in healpy's layout (its read_alm). Coefficients that it does not list are zero.</summary>
    /// <param name="path">The file, which may be gzipped.</param>
    /// <param name="extension">Its EXTNAME, or its number from 1; by default the first. T, E and B are 1, 2 and 3.</param>
    /// <param name="cancellation">Stops the read.</param>
    /// <exception cref="InvalidInputException">The file is absent, damaged, not such a table, or too large.</exception>
    public static HarmonicCoefficients ReadFits(
        string path, string? extension = null, CancellationToken cancellation = default) =>
        FitsHarmonics.Read(path, extension, cancellation);

    /// <summary>Writes a FITS table in healpy's layout (its write_alm). The file appears whole or not at all.</summary>
    /// <inheritdoc cref="HealpixMap.WriteFits"/>
    public void WriteFits(string path, FitsWriteOptions? options = null, CancellationToken cancellation = default) =>
        FitsHarmonics.Write([this], path, options ?? new(), cancellation);

    /// <summary>The band limit and the unit.</summary>
    public override string ToString() => $"harmonic coefficients to lmax {Lmax}, {Unit ?? "no unit"}";

    /// <summary>The sum of two sets.</summary>
    /// <param name="other">A set of the same band limit. Any units and frames must be the same.</param>
    public HarmonicCoefficients Add(HarmonicCoefficients other) => AddMultiple(1, other);

    /// <summary>This set less another; see <see cref="Add"/>.</summary>
    public HarmonicCoefficients Subtract(HarmonicCoefficients other) => AddMultiple(-1, other);

    /// <summary>Every coefficient multiplied by a finite factor.</summary>
    public HarmonicCoefficients Scale(double factor) => new(Lmax, Sum(Lmax, (Guard.Finite(factor), this)).Values, Unit, Frame);

    /// <summary>The coefficients multiplied by a function of ℓ (healpy's almxfl).</summary>
    /// <param name="window">
    /// Finite factors from ℓ = 0. It is zero beyond its end, so a short window lowers the result's band limit.
    /// </param>
    public HarmonicCoefficients Filter(ReadOnlySpan<double> window)
    {
        if (window.IsEmpty || !TensorPrimitives.IsFiniteAll(window))
        {
            throw new ArgumentException("A window needs at least one factor, and all must be finite.", nameof(window));
        }

        int lmax = Math.Min(Lmax, window.Length - 1);
        Complex[] values = Allocate(lmax);
        Through([.. window[..(lmax + 1)]]).CopyTo(values, lmax);
        return new(values, lmax, Unit, Frame);
    }

    internal static int IndexOf(int lmax, int l, int m) => m * (2 * lmax + 1 - m) / 2 + l;

    internal static int CountFor(int lmax) => (Guard.InRange(lmax, 0, MaxLmax) + 1) * (lmax + 2) / 2;

    internal static Complex[] Allocate(int lmax) => LargeMemory.Uninitialized<Complex>(CountFor(lmax));

    /// <summary>A weighted sum up to a band limit, with the first term's unit and frame. Nobody else holds it yet.</summary>
    internal static HarmonicCoefficients Sum(int lmax, params (double Weight, HarmonicCoefficients Alm)[] terms)
    {
        // Each order is summed while it is in the cache. Fewer in a task cost more scheduling.
        const int OrdersPerTask = 32;
        var sum = new HarmonicCoefficients(Allocate(lmax), lmax, terms[0].Alm.Unit, terms[0].Alm.Frame);
        ParallelLoop.ForRanges(lmax + 1, OrdersPerTask, SumOrders);
        return sum;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void SumOrders(int start, int end)
        {
            for (int m = start; m < end; m++)
            {
                Span<double> order = Order(sum, m);
                order.Clear();
                foreach ((double weight, HarmonicCoefficients alm) in terms)
                {
                    SpanMath.AddScaled(weight == 0 || m > alm.Lmax ? [] : Order(alm, m), weight, order);
                }
            }
        }

        Span<double> Order(HarmonicCoefficients alm, int m) =>
            MemoryMarshal.Cast<Complex, double>(alm.Storage.AsSpan(IndexOf(alm.Lmax, m, m), Math.Min(lmax, alm.Lmax) + 1 - m));
    }

    /// <summary>These coefficients with zeros below a multipole.</summary>
    internal HarmonicCoefficients From(int firstL) =>
        Filter([.. Enumerable.Range(0, Lmax + 1).Select(l => l < firstL ? 0.0 : 1)]);

    /// <summary>These coefficients for a synthesis, with a window up to its band limit or with none.</summary>
    internal FilteredHarmonics Through(double[]? window) => new(Storage, Lmax, window);

    /// <summary>These coefficients with zeros up to a band limit that is at least theirs.</summary>
    internal HarmonicCoefficients PaddedTo(int lmax) => lmax == Lmax ? this : Sum(lmax, (1, this));

    /// <summary>Adds the filtered coefficients to a sum. The window's band limit is at most ours and the sum's.</summary>
    internal void AddFilteredTo(ReadOnlySpan<double> window, Complex[] sum, int sumLmax) =>
        Through([.. window]).AddTo(sum, sumLmax);

    /// <summary><see cref="Filter"/> for coefficients that nobody else holds, whose memory it may take over.</summary>
    internal HarmonicCoefficients FilterOwn(double[] window)
    {
        if (window.Length != Lmax + 1 || !TensorPrimitives.IsFiniteAll<double>(window))
        {
            return Filter(window);
        }

        Through(window).CopyTo(Storage, Lmax);
        return this;
    }

    private HarmonicCoefficients AddMultiple(double factor, HarmonicCoefficients other) =>
        Guard.NotNull(other).Lmax != Lmax || other.Frame.ConflictsWith(Frame) || UnitSpelling.Conflict(Unit, other.Unit)
            ? throw new ArgumentException(
                $"The sets must share their band limit, unit and frame. One is [{this}, {Frame}], and the other "
                + $"[{other}, {other.Frame}].",
                nameof(other))
            : new(
                Lmax, Sum(Lmax, (1, this), (factor, other)).Values, Unit ?? other.Unit,
                Frame == CoordinateFrame.Unknown ? other.Frame : Frame);

    private static Complex[] Checked(int lmax, ReadOnlySpan<Complex> values)
    {
        if (values.Length != CountFor(lmax) || !TensorPrimitives.IsFiniteAll(MemoryMarshal.Cast<Complex, double>(values)))
        {
            throw new ArgumentException(
                $"Band limit {lmax} takes {CountFor(lmax)} values, all finite; {values.Length} were given.", nameof(values));
        }

        Complex[] copy = values.ToArray();
        for (int l = 0; l <= lmax; l++)
        {
            copy[l] = copy[l].Real;
        }

        return copy;
    }
}
