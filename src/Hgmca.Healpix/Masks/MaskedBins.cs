using MathNet.Numerics.LinearAlgebra;

namespace Hgmca.Healpix;

/// <summary>A mask as MASTER applies it, and the bins that are solved for under it.</summary>
/// <remarks>Among the fields of a masked sky, P stands for the pure B modes, and G for the pure E modes.</remarks>
internal sealed class MaskedBins
{
    // Its square is the rounding of a double, so no power can be recovered below it.
    private const double MinBeam = 1e-8;

    // A lower floor inflates the bins that a filter empties, and a higher one misstates a filter that passes a little.
    private const double MinTransfer = 0.01;

    // The power that goes with the dipole is worked out for the first few bins, until the rest would lose a share of D_ℓ this
    // small.
    private const double NegligibleRemoval = 1e-4;
    private const int MaxDeprojectedBins = 12;

    // Beyond, that power arrives only as leakage from a few modes, whose scatter is larger than its mean.
    private const int MinDeprojectedLmax = 512;

    private readonly HealpixMap _mask;
    private readonly bool _pixelWindow;
    private readonly double[] _weights;

    // The wanted bins, and those around them.
    private readonly MultipoleBin[] _solved;

    /// <param name="mask">The weight of each pixel.</param>
    /// <param name="options">The bins, and the beam of the maps if they share one.</param>
    /// <param name="fields">Those of T, E and B that will be masked.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <param name="nside">For maps with many beams and masks, which share the bins and their weights: the finest one's.</param>
    /// <exception cref="InvalidInputException">The mask, the beam or the pixels do not allow these bins.</exception>
    public MaskedBins(HealpixMap mask, MasterOptions options, string fields, CancellationToken cancellation, int? nside = null)
    {
        (mask, Fields, _pixelWindow) = (Checked(mask), fields, options.PixelWindow);
        Purified = !IsPolarized ? "" : (options.PureE ? "E" : "") + (options.PureB ? "B" : "");
        Pure = Purified != "" ? PureBModes.Under(mask, options.KeepsSmoothMask, cancellation) : null;
        _mask = Pure?.Weights.WithOrigin(mask.Origin) ?? mask;
        Bins = MultipoleBin.For(options, nside ?? mask.Nside);
        _solved = MultipoleBin.Surround(Bins, 3 * (nside ?? mask.Nside) - 1, options.PureB || options.PureE);
        double[]? smoothing = nside is null ? ResponseOf(options.Beam, options.Transfer).T : null;
        _weights = [.. _solved.SelectMany(bin => bin.Multipoles.Select(l => Weight(l, bin)))];
        MemoryBudget.Require(
            6 * MemoryBudget.MapBytes(mask.Nside) + MemoryBudget.HarmonicBytes(MaskLmax)
                + HarmonicEngine.WorkingBytes(mask.Nside, MaskLmax, maps: 1),
            $"{Name}: its coupling of multipoles",
            "Lower lmax");
        if (fields.Contains('T'))
        {
            MultipoleBin[] first = [.. _solved.Skip(2).Take(MaxDeprojectedBins)];
            int lmax = Math.Min(Lmax, Math.Max(MinDeprojectedLmax, 2 * first[^1].Lmax));
            Dipole = new(_mask.Scale(_mask.Grid.PixelArea), lmax, cancellation);
            double[] removed = Dipole.RemovedVariance();
            Deprojected = [.. first.TakeWhile(bin => removed.Skip(bin.Lmin).Sum() > NegligibleRemoval)];
        }

        // Within a bin, each multipole's D_ℓ counts alike once any beam is undone. In the margin the beam may end, so it stays.
        double Weight(int l, MultipoleBin bin) => PowerSpectrum.Flattening(l) / bin.Width
            * (smoothing is not null && l <= Bins[^1].Lmax ? Math.Pow(smoothing[bin.Lmin] / smoothing[l], 2) : 1);
    }

    public string Name => _mask.Origin ?? "mask";

    /// <summary>"T", "EB" or "TEB".</summary>
    public string Fields { get; }

    public bool IsPolarized => Fields.Contains('E');

    /// <summary>Those of E and B that are estimated from pure modes.</summary>
    public string Purified { get; }

    public PureBModes? Pure { get; }

    public PowerPatches Patches => field ??= new(this);

    public IReadOnlyList<MultipoleBin> Bins { get; }

    /// <summary>All bins that are solved for, from ℓ = 0.</summary>
    public IReadOnlyList<MultipoleBin> Solved => _solved;

    public HealpixMap Mask => _mask;

    /// <summary>The fraction of a sky's power that the mask keeps.</summary>
    public double MeanSquare => field > 0 ? field : field = Math.Pow(_mask.RootMeanSquare(), 2);

    /// <summary>The fraction of a sky's modes that it keeps, roughly.</summary>
    public double SkyFraction => field > 0 ? field : field = Math.Pow(_mask.Mean(), 2) / MeanSquare;

    /// <summary>The last multipole that is solved for.</summary>
    public int Lmax => _solved[^1].Lmax;

    /// <summary>The last multipole of the mask that couples two of those.</summary>
    public int MaskLmax => Math.Min(2 * Lmax, HarmonicCoefficients.MaxLmax);

    /// <summary>Null without a temperature.</summary>
    public DipoleDeprojection? Dipole { get; }

    /// <summary>The solved bins that lose power with the monopole and the dipole.</summary>
    public MultipoleBin[] Deprojected { get; } = [];

    /// <summary>The weight of each multipole of a masked spectrum in its solved bin.</summary>
    public ReadOnlySpan<double> Weights => _weights;

    /// <summary>A mask as a RING map with no missing pixel.</summary>
    /// <exception cref="InvalidInputException">It is negative, or keeps nothing.</exception>
    public static HealpixMap Checked(HealpixMap mask) =>
        Guard.NotNull(mask).FillMissing(0).Reorder(PixelOrdering.Ring).WithOrigin(mask.Origin) is var weights
            && weights.Storage.Max() > 0 && weights.Storage.Min() >= -0.01 * weights.Storage.Max()
            ? weights
            : throw new InvalidInputException(
                $"{mask.Origin ?? "mask"}: it is negative, or keeps no pixel. "
                + "A mask has 1 where the sky is kept, and 0 elsewhere.");

    /// <summary>
    /// The mask's coefficients. With plain sums over the pixels for it and for the maps, the coupling is exact.
    /// </summary>
    public HarmonicCoefficients ToHarmonics(CancellationToken cancellation) =>
        SphericalHarmonics.Adjoint(_mask.Scale(_mask.Grid.PixelArea), MaskLmax, cancellation);

    /// <inheritdoc cref="ResponseOf(Beam, Beam, Func{int, double})"/>
    /// <exception cref="InvalidInputException">The beam ends within the bins.</exception>
    public FieldResponse ResponseOf(Beam beam, TransferFunction? transfer)
    {
        Beam pixels = _pixelWindow ? Beam.PixelWindow(_mask.Nside) : Beam.None;
        foreach (Beam part in (Beam[])[beam, IsPolarized ? beam.ForPolarization() : beam])
        {
            if (Enumerable.Range(0, Bins[^1].Lmax + 1)
                .FirstOrDefault(l => part[l] * pixels[l] < MinBeam, -1) is int end and >= 0)
            {
                throw new InvalidInputException(
                    $"{part.Origin ?? "beam"}: it has fallen to nothing at ell = {end}. Choose an lmax below that.");
            }
        }

        return ResponseOf(beam, beam.ForPolarization(), l => transfer?[l] ?? 1);
    }

    /// <summary>A beam times the pixel window and a transfer function, kept above zero as far as the pixels reach.</summary>
    public FieldResponse ResponseOf(Beam temperature, Beam polarization, Func<int, double> transfer)
    {
        Beam pixels = _pixelWindow ? Beam.PixelWindow(_mask.Nside) : Beam.None;
        return new(Through(temperature), Through(polarization));

        // A filtered map still has noise and leaked power where nothing passes, and the bins there must be able to take it up.
        double[] Through(Beam beam) => [.. Enumerable.Range(0, Lmax + 1).Select(l =>
            l >= 3 * _mask.Nside ? 0 : Math.Max(beam[l] * pixels[l] * Math.Max(transfer(l), MinTransfer), MinBeam))];
    }

    /// <summary>The coefficients of each field of a masked sky, from its T, its Q and U, or all three.</summary>
    /// <inheritdoc cref="Weigh" path="/exception"/>
    public Dictionary<char, HarmonicCoefficients> Masked(HealpixMap[] columns, CancellationToken cancellation)
    {
        Dictionary<char, HarmonicCoefficients> fields = [];
        if (columns.Length != 2)
        {
            fields['T'] = SphericalHarmonics.Adjoint(Weighted(columns[..1], cancellation)[0], Lmax, cancellation);
        }

        if (columns is [.., { } q, { } u])
        {
            HarmonicCoefficients[] modes = FieldTransforms.Spin2.Adjoint(Weighted([q, u], cancellation), Lmax, cancellation);
            (fields['E'], fields['B']) = (modes[0], modes[1]);
            if (Purified.Contains('B'))
            {
                fields['P'] = Pure!.Of(q, u, modes[1], cancellation);
            }

            if (Purified.Contains('E'))
            {
                // A turn by 45° makes B of E.
                fields['G'] = Pure!.Of(u.Scale(-1), q, modes[0], cancellation);
            }
        }

        return fields;
    }

    /// <summary>Q and U times the mask and the pixel area; or the same of a temperature, less its monopole and dipole.</summary>
    /// <inheritdoc cref="Weigh" path="/exception"/>
    public HealpixMap[] Weighted(HealpixMap[] parts, CancellationToken cancellation) =>
        parts is [var temperature] ? [Dipole!.RemoveFrom(Weigh(temperature), cancellation)] : Array.ConvertAll(parts, Weigh);

    /// <summary>A spectrum of the masked sky in each solved bin.</summary>
    public Vector<double> Binned(Func<int, double> masked) =>
        CreateVector.DenseOfEnumerable(_solved.Select(bin => bin.Multipoles.Sum(l => _weights[l] * masked(l))));

    /// <summary>A map times a RING mask and the pixel area, whose adjoint transform is the masked sky's coefficients.</summary>
    public static HealpixMap Weighted(HealpixMap map, HealpixMap mask)
    {
        (double[] values, double[] weights, double area) =
            (map.Reorder(PixelOrdering.Ring).Storage, mask.Storage, mask.Grid.PixelArea);
        return HealpixMap.Tabulate(mask.Grid, map.Unit, map.Frame, p => weights[p] == 0 ? 0 : weights[p] * values[p] * area);
    }

    /// <exception cref="InvalidInputException">It has another nside or frame, or lacks a pixel that the mask keeps.</exception>
    private HealpixMap Weigh(HealpixMap map)
    {
        string name = Guard.NotNull(map).Origin ?? "map";
        if (map.Nside != _mask.Nside || map.Frame.ConflictsWith(_mask.Frame))
        {
            throw new InvalidInputException(
                $"{name}: it has nside {map.Nside} and frame {map.Frame}, but {Name} has {_mask.Nside} and {_mask.Frame}. "
                + "Resample the mask, or rotate it (MaskToFrame).");
        }

        HealpixMap masked = Weighted(map, _mask);
        return masked.MissingCount == 0
            ? masked
            : throw new InvalidInputException(
                $"{name}: it lacks {masked.MissingCount} pixels that {Name} keeps. Mask them too, or inpaint the map.");
    }

    /// <exception cref="InvalidInputException">Two maps that are to be crossed are in different frames.</exception>
    public static void RequireOneFrame(HealpixMap first, HealpixMap second)
    {
        if (Guard.NotNull(first).Frame.ConflictsWith(Guard.NotNull(second).Frame))
        {
            throw new InvalidInputException($"{second.Origin ?? "map"}: its frame is not the other map's. Rotate it (ToFrame).");
        }
    }
}

/// <summary>What an instrument has left of each multipole of the temperature, and of polarisation.</summary>
internal sealed record FieldResponse(double[] T, double[] P)
{
    public double[] Of(char field) => field == 'T' ? T : P;
}
