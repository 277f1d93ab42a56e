using MathNet.Numerics.LinearAlgebra;

namespace Hgmca.Healpix;

/// <summary>
/// What the MASTER estimators share: a mask, the bins that are solved for, and how a coupling of them is undone.
/// </summary>
internal sealed class MaskedBins
{
    // Beyond this, the rounding of the coupling would show in the result.
    private const double MostAmplification = 1e9;
    private const double LeastBeam = 1e-8, MinTransfer = 0.01;

    // The power that goes with the dipole is worked out for the first few bins, until the rest would lose a share of D_ℓ this
    // small.
    private const double NegligibleRemoval = 1e-4;
    private const int MostDeprojectedBins = 12;

    // Beyond, that power arrives only as leakage from a few modes, whose scatter is larger than its mean.
    private const int LeastDeprojectedLmax = 512;

    private readonly HealpixMap _mask;
    private readonly string _maskName;
    private readonly bool _pixelWindow;
    private readonly TransferFunction? _transfer;

    // The wanted bins, and those around them.
    private readonly MultipoleBin[] _solved;

    // Those of them that lose power with the monopole and the dipole.
    private readonly MultipoleBin[] _deprojected;

    /// <summary>Takes a mask that has been <see cref="Checked"/>.</summary>
    /// <exception cref="InvalidInputException">The mask, the beam or the pixels do not allow these bins.</exception>
    public MaskedBins(HealpixMap mask, MasterOptions options, CancellationToken cancellation)
    {
        (_maskName, _mask) = (mask.Origin ?? "mask", mask);
        (Bins, _pixelWindow, _transfer) = (MultipoleBin.For(options, mask.Nside), options.PixelWindow, options.Transfer);
        _solved = MultipoleBin.Surround(Bins, 3 * mask.Nside - 1, options.PureB);
        int maskLmax = Math.Min(2 * Lmax, HarmonicCoefficients.MaxLmax);
        Smoothing = SmoothingOf(options.Beam);
        MemoryBudget.Require(
            6 * MemoryBudget.MapBytes(mask.Nside) + MemoryBudget.HarmonicBytes(maskLmax)
                + HarmonicEngine.WorkingBytes(mask.Nside, maskLmax, maps: 1),
            $"{_maskName}: its coupling of multipoles",
            "Lower lmax");

        // With plain sums over the pixels for both the mask and the maps, the coupling is exact, aliasing included.
        HealpixMap weights = _mask.Scale(_mask.Grid.PixelArea);
        Modes = new(PowerSpectrum.Of(SphericalHarmonics.Adjoint(weights, maskLmax, cancellation)), Lmax);
        MultipoleBin[] first = [.. _solved.Skip(2).Take(MostDeprojectedBins)];
        Dipole = new(weights, Math.Min(Lmax, Math.Max(LeastDeprojectedLmax, 2 * first[^1].Lmax)), cancellation);
        double[] removed = Dipole.RemovedVariance();
        _deprojected = [.. first.TakeWhile(bin => removed.Skip(bin.Lmin).Sum() > NegligibleRemoval)];
    }

    public IReadOnlyList<MultipoleBin> Bins { get; }

    /// <summary>All bins that are solved for, from ℓ = 0.</summary>
    public IReadOnlyList<MultipoleBin> Solved => _solved;

    public HealpixMap Mask => _mask;

    /// <summary>The share of a sky's power that the mask keeps.</summary>
    public double MeanSquare => field > 0 ? field : field = Math.Pow(_mask.RootMeanSquare(), 2);

    /// <summary>The share of a sky's modes that it keeps, roughly.</summary>
    public double SkyFraction => field > 0 ? field : field = Math.Pow(_mask.Mean(), 2) / MeanSquare;

    /// <summary>The last multipole that is solved for.</summary>
    public int Lmax => _solved[^1].Lmax;

    public ModeCoupling Modes { get; }

    public DipoleDeprojection Dipole { get; }

    /// <summary>The <see cref="SmoothingOf"/> the temperature's beam.</summary>
    public double[] Smoothing { get; }

    /// <summary>A mask as a RING map with no missing pixel.</summary>
    /// <exception cref="InvalidInputException">It is negative, or keeps nothing.</exception>
    public static HealpixMap Checked(HealpixMap mask) =>
        Guard.NotNull(mask).FillMissing(0).Reorder(PixelOrdering.Ring).WithOrigin(mask.Origin) is var own
            && own.Storage.Max() > 0 && own.Storage.Min() >= -0.01 * own.Storage.Max()
            ? own
            : throw new InvalidInputException(
                $"{mask.Origin ?? "mask"}: it is negative, or keeps no pixel. "
                + "A mask has 1 where the sky is kept, and 0 elsewhere.");

    /// <summary>A beam times the pixel window and the transfer function, kept above zero.</summary>
    /// <exception cref="InvalidInputException">The beam ends within the bins.</exception>
    public double[] SmoothingOf(Beam beam)
    {
        Beam pixels = _pixelWindow ? Beam.PixelWindow(_mask.Nside) : Beam.None;
        double[] amplitudes = [.. Enumerable.Range(0, Lmax + 1).Select(l => beam[l] * pixels[l])];
        return Array.FindIndex(amplitudes, amplitude => amplitude < LeastBeam) is int end and >= 0 && end <= Bins[^1].Lmax
            ? throw new InvalidInputException(
                $"{beam.Origin ?? "beam"}: it has fallen to nothing at ell = {end}. Choose an lmax below that.")
            : [.. amplitudes.Select((amplitude, l) => Math.Max(amplitude * Passed(l), LeastBeam))];

        // A filtered map still has noise and leaked power where nothing passes, and the bins there must be able to take it up.
        double Passed(int l) => Math.Max(_transfer?[l] ?? 1, MinTransfer);
    }

    /// <summary>Bins the rows of some couplings, and inverts them.</summary>
    /// <param name="pairs">For each coupling, its two fields.</param>
    /// <param name="addRows">Adds a factor times the row of a multipole to a sum, for each coupling.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The mask does not allow the bins.</exception>
    public Decoupling[] Decouple(FieldPair[] pairs, Action<int, double, double[][]> addRows, CancellationToken cancellation)
    {
        double[][][] rows = Array.ConvertAll(_solved, _ => Array.ConvertAll(pairs, _ => new double[Lmax + 1]));
        ParallelLoop.For(rows.Length, task => AddBin(rows.Length - 1 - task), cancellation);
        return [.. pairs.Select((pair, kind) =>
        {
            Matrix<double> coupling =
                CreateMatrix.Dense(rows.Length, Lmax + 1, (bin, l) => rows[bin][kind][l] * pair.First[l] * pair.Second[l]);
            Matrix<double> binned = CreateMatrix.Dense(rows.Length, rows.Length, (row, bin) =>
                _solved[bin].Multipoles.Sum(l => coupling[row, l] / PowerSpectrum.Flattening(l)));
            Matrix<double> evened = _deprojected is [] || pair.Bias is null ? coupling : coupling.Clone();
            foreach (MultipoleBin bin in _deprojected)
            {
                int column = Array.IndexOf(_solved, bin);
                Vector<double> bias =
                    BiasOf(pair, l => l < bin.Lmin ? 0 : 1 / PowerSpectrum.Flattening(l), bin.Lmax, cancellation);
                binned.SetColumn(column, binned.Column(column) + bias);
                foreach (int l in bin.Multipoles)
                {
                    evened.SetColumn(l, evened.Column(l) + PowerSpectrum.Flattening(l) / bin.Width * bias);
                }
            }

            return new Decoupling(
                this, pair, coupling, evened,
                Invert(binned).SubMatrix(Array.IndexOf(_solved, Bins[0]), Bins.Count, 0, rows.Length));
        })];

        void AddBin(int bin)
        {
            foreach (int l in _solved[bin].Multipoles)
            {
                cancellation.ThrowIfCancellationRequested();
                addRows(l, WeightOf(l, _solved[bin]), rows[bin]);
            }
        }
    }

    /// <summary>The same as <see cref="Weigh"/> for a temperature, less its monopole and dipole.</summary>
    /// <inheritdoc cref="Weigh" path="/exception"/>
    public HealpixMap WeighTemperature(HealpixMap map, CancellationToken cancellation) =>
        Dipole.RemoveFrom(Weigh(map), cancellation);

    /// <summary>A map times the mask and the pixel area, whose adjoint transform is the masked sky's coefficients.</summary>
    /// <exception cref="InvalidInputException">It has another nside or frame, or lacks a pixel that the mask keeps.</exception>
    public HealpixMap Weigh(HealpixMap map)
    {
        string name = Guard.NotNull(map).Origin ?? "map";
        if (map.Nside != _mask.Nside || map.Frame.ConflictsWith(_mask.Frame))
        {
            throw new InvalidInputException(
                $"{name}: it has nside {map.Nside} and frame {map.Frame}, but {_maskName} has {_mask.Nside} and {_mask.Frame}. "
                + "Resample the mask, or rotate it (MaskToFrame).");
        }

        (double[] values, double[] weights) = (map.Reorder(PixelOrdering.Ring).Storage, _mask.Storage);
        double area = _mask.Grid.PixelArea;
        var masked = HealpixMap.Tabulate(_mask.Grid, null, map.Frame, p => weights[p] == 0 ? 0 : weights[p] * values[p] * area);
        return masked.MissingCount == 0
            ? masked
            : throw new InvalidInputException(
                $"{name}: it lacks {masked.MissingCount} pixels that {_maskName} keeps. Mask them too, or inpaint the map.");
    }

    /// <exception cref="InvalidInputException">Two maps that are to be crossed are in different frames.</exception>
    public static void RequireOneFrame(HealpixMap first, HealpixMap second)
    {
        if (Guard.NotNull(first).Frame.ConflictsWith(Guard.NotNull(second).Frame))
        {
            throw new InvalidInputException($"{second.Origin ?? "map"}: its frame is not the other map's. Rotate it (ToFrame).");
        }
    }

    private Vector<double> Binned(Func<int, double> masked) =>
        CreateVector.DenseOfEnumerable(_solved.Select(bin => bin.Multipoles.Sum(l => WeightOf(l, bin) * masked(l))));

    /// <summary>
    /// What the removal of the dipole adds to the binned spectrum of a masked sky, for a true C_ℓ up to some ℓ.
    /// </summary>
    private Vector<double> BiasOf(FieldPair pair, Func<int, double> power, int lmax, CancellationToken cancellation)
    {
        double[] smoothed = [.. Enumerable.Range(0, lmax + 1).Select(l => l < 2 ? 0 : power(l) * pair.First[l] * pair.Second[l])];
        double[]? bias = lmax < 2 ? null : pair.Bias?.Invoke(smoothed, cancellation);
        return Binned(l => bias?.ElementAtOrDefault(l) ?? 0);
    }

    private Matrix<double> Invert(Matrix<double> binned)
    {
        Matrix<double> scaling = CreateMatrix.DenseOfDiagonalVector(1 / binned.ColumnNorms(1));
        Matrix<double> inverse = (binned * scaling).Inverse();
        return inverse.Enumerate().All(entry => Math.Abs(entry) < MostAmplification)
            ? scaling * inverse
            : throw new InvalidInputException($"{_maskName}: it keeps too little sky to tell these bins apart. Widen them.");
    }

    // Within a bin, each multipole's D_ℓ counts alike once the beam is undone. In the margin the beam may end, so it stays.
    public double WeightOf(int l, MultipoleBin bin) =>
        PowerSpectrum.Flattening(l) / bin.Width * (l <= Bins[^1].Lmax ? Math.Pow(Smoothing[bin.Lmin] / Smoothing[l], 2) : 1);

    /// <summary>Two fields whose spectrum is wanted.</summary>
    /// <param name="First">The smoothing of one.</param>
    /// <param name="Second">That of the other.</param>
    /// <param name="Bias">Of <see cref="DipoleDeprojection"/>; null if neither field is a temperature.</param>
    public sealed record FieldPair(double[] First, double[] Second, Func<double[], CancellationToken, double[]>? Bias = null);

    /// <summary>One coupling and its inverse.</summary>
    /// <param name="owner">The bins.</param>
    /// <param name="pair">The fields.</param>
    /// <param name="coupling">Solved bins × multipoles of the true spectrum.</param>
    /// <param name="evened">The same, with what goes with the dipole shared evenly among the multipoles of each bin.</param>
    /// <param name="inverse">Wanted bins × solved bins.</param>
    public sealed class Decoupling(
        MaskedBins owner, FieldPair pair, Matrix<double> coupling, Matrix<double> evened, Matrix<double> inverse)
    {
        public Matrix<double> Inverse => inverse;

        /// <summary>Wanted bins × multipoles of the true spectrum.</summary>
        public Matrix<double> Window => inverse * evened;

        /// <summary>D_ℓ in the wanted bins, from the C_ℓ of the masked sky.</summary>
        public Vector<double> Estimate(PowerSpectrum masked) => inverse * owner.Binned(l => masked[l]);

        /// <summary>The mean of that for a true C_ℓ, which counts as zero beyond its end.</summary>
        /// <param name="theory">That C_ℓ.</param>
        /// <param name="factor">A factor on what it gives the masked sky in each solved bin.</param>
        public Vector<double> Expected(PowerSpectrum theory, Func<MultipoleBin, double> factor)
        {
            Vector<double> power = CreateVector.Dense(coupling.ColumnCount, l => l <= theory.Lmax ? theory[l] : 0);
            int last = owner._deprojected.LastOrDefault().Lmax;
            Vector<double> masked = coupling * power + owner.BiasOf(pair, power.At, last, CancellationToken.None);
            return inverse * masked.MapIndexed((bin, value) => factor(owner._solved[bin]) * value);
        }
    }
}
