using System.Collections.Concurrent;
using MathNet.Numerics.LinearAlgebra;

namespace Hgmca.Healpix;

/// <summary>The ways in which masks couple a spectrum to itself. Pure modes couple as the scalar χ does.</summary>
internal enum CouplingKind
{
    /// <summary>TT.</summary>
    Scalar,

    /// <summary>T with a plain E or B.</summary>
    Mixed,

    /// <summary>EE + BB, and EB − BE.</summary>
    Sum,

    /// <summary>EE − BB, and EB + BE.</summary>
    Difference,

    /// <summary>Two pure fields.</summary>
    Pure,

    /// <summary>T with a pure field.</summary>
    ScalarPure,

    /// <summary>A plain E or B with a pure field.</summary>
    SpinPure,
}

/// <summary>
/// What each multipole of a sky gives in each solved bin of a spectrum between two masks. It is the slow part of MASTER, and is
/// shared by all pairs of maps that have those masks, whatever their beams.
/// </summary>
internal sealed class BinnedCoupling
{
    private readonly ConcurrentDictionary<(CouplingKind, MultipoleBin, bool), Vector<double>> _flatBiases = [];

    /// <param name="first">One mask.</param>
    /// <param name="second">The other, with the same bins.</param>
    /// <param name="maskSpectrum">Their cross spectrum.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <param name="rows">The <see cref="Rows"/>, if they are known.</param>
    public BinnedCoupling(
        MaskedBins first, MaskedBins second, PowerSpectrum maskSpectrum, CancellationToken cancellation,
        Matrix<double>[]? rows = null)
    {
        (First, Second, MaskSpectrum, Modes) = (first, second, maskSpectrum, new(maskSpectrum, first.Lmax));
        Rows = rows ?? BinRows(cancellation);
    }

    public MaskedBins First { get; }

    public MaskedBins Second { get; }

    public PowerSpectrum MaskSpectrum { get; }

    public ModeCoupling Modes { get; }

    /// <summary>Solved bins × multipoles, for as many of the <see cref="CouplingKind"/>s as the fields need.</summary>
    public Matrix<double>[] Rows { get; }

    /// <summary>How many of the <see cref="CouplingKind"/>s the fields under a mask need.</summary>
    public static int KindsUnder(MaskedBins bins) =>
        1 + (int)(!bins.IsPolarized ? CouplingKind.Scalar : bins.Pure is null ? CouplingKind.Difference : CouplingKind.SpinPure);

    /// <summary>The solved bins whose power the removal of a dipole lowers in a spectrum.</summary>
    public MultipoleBin[] Deprojected(CouplingKind kind) => kind is CouplingKind.Scalar or CouplingKind.Mixed
        ? First.Deprojected.Length < Second.Deprojected.Length ? Second.Deprojected : First.Deprojected
        : [];

    /// <summary>What that removal adds to a binned spectrum.</summary>
    /// <param name="kind">Of the spectrum.</param>
    /// <param name="firstIsT">Whether the temperature of a mixed one is under the first mask.</param>
    /// <param name="power">The C_ℓ of the sky as the maps have it, from ℓ = 0.</param>
    /// <param name="cancellation">Stops the work.</param>
    public Vector<double> Bias(CouplingKind kind, bool firstIsT, double[] power, CancellationToken cancellation)
    {
        (DipoleDeprojection ofT, DipoleDeprojection other) =
            firstIsT ? (First.Dipole!, Second.Dipole!) : (Second.Dipole!, First.Dipole!);
        double[] bias = kind == CouplingKind.Scalar
            ? ofT.BiasOfTemperatures(other, power, cancellation)
            : ofT.BiasOfCross(other, power, cancellation);
        return First.Binned(bias.ElementAtOrDefault);
    }

    /// <summary>The <see cref="Bias"/> of D_ℓ = 1 in one bin. It is kept, since it takes many transforms.</summary>
    public Vector<double> FlatBias(CouplingKind kind, bool firstIsT, MultipoleBin bin, CancellationToken cancellation) =>
        _flatBiases.GetOrAdd((kind, bin, firstIsT || First == Second), _ => Bias(
            kind, firstIsT,
            [.. Enumerable.Range(0, bin.Lmax + 1).Select(l => l < bin.Lmin ? 0 : 1 / PowerSpectrum.Flattening(l))],
            cancellation));

    private Matrix<double>[] BinRows(CancellationToken cancellation)
    {
        IReadOnlyList<MultipoleBin> solved = First.Solved;
        int kinds = KindsUnder(First);
        double[][][] rows = [.. solved.Select(_ => Enumerable.Range(0, kinds).Select(_ => new double[First.Lmax + 1]).ToArray())];
        ParallelLoop.For(rows.Length, task => AddBin(rows.Length - 1 - task), cancellation);
        return [.. Enumerable.Range(0, kinds).Select(kind =>
            CreateMatrix.Dense(rows.Length, First.Lmax + 1, (bin, l) => rows[bin][kind][l] * ToChi((CouplingKind)kind, l)))];

        void AddBin(int bin)
        {
            foreach (int l in solved[bin].Multipoles)
            {
                cancellation.ThrowIfCancellationRequested();
                AddRows(l, First.Weights[l], rows[bin]);
            }
        }
    }

    // The factor that takes a spectrum of E or B to that of χ, for each pure field.
    private static double ToChi(CouplingKind kind, int l) =>
        kind < CouplingKind.Pure ? 1 : PureBModes.Norm(l) * (kind == CouplingKind.Pure ? PureBModes.Norm(l) : 1);

    private void AddRows(int l, double factor, double[][] sums)
    {
        if (sums.Length == 1)
        {
            Modes.AddRow(l, factor, sums[0]);
            return;
        }

        (double[] scalar, double[] mixed) = (new double[sums[0].Length], new double[sums[0].Length]);
        Modes.AddSpinRows(l, factor, scalar, mixed, sums[(int)CouplingKind.Sum], sums[(int)CouplingKind.Difference]);

        // Below ℓ = 2 the mixed rows are the identity.
        double[] withPure = l < SpinExpansion.Spin ? mixed : scalar;
        Add(CouplingKind.Scalar, scalar);
        Add(CouplingKind.Mixed, mixed);
        Add(CouplingKind.Pure, withPure);
        Add(CouplingKind.ScalarPure, withPure);
        Add(CouplingKind.SpinPure, mixed);

        void Add(CouplingKind kind, double[] row)
        {
            if (sums.ElementAtOrDefault((int)kind) is { } sum)
            {
                SpanMath.AddScaled(sum, 1 / ToChi(kind, l), row, sum);
            }
        }
    }
}
