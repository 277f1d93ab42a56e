namespace Hgmca.Core;

/// <summary>
/// How the channels' masks couple multipoles into bins, which is the part of <see cref="ChannelBandpowers"/> whose time grows as
/// the cube of ℓmax. It serves any maps and beams that have the same masks and bins. It is immutable.
/// </summary>
public sealed class BandpowerWorkspace
{
    private const string Kind = "workspace";
    private const int Version = 1;

    // Masks are the same if their spectra agree to this fraction of the monopole's, which allows for another machine's rounding.
    private const double Tolerance = 1e-12;

    private readonly MultipoleBin[] _solved;
    private readonly (PowerSpectrum Masks, Matrix<double>[] Rows)[] _couplings;
    private readonly string _name;

    internal BandpowerWorkspace(IReadOnlyCollection<BinnedCoupling> couplings)
        : this("The workspace", [.. couplings.First().First.Solved],
            [.. couplings.Select(pair => (pair.MaskSpectrum, pair.Rows))])
    {
    }

    private BandpowerWorkspace(string name, MultipoleBin[] solved, (PowerSpectrum, Matrix<double>[])[] couplings) =>
        (_name, _solved, _couplings) = (name, solved, couplings);

    /// <summary>Reads what <see cref="WriteFits"/> wrote.</summary>
    /// <exception cref="InvalidInputException">The file is absent, damaged, of another kind or of a later version.</exception>
    public static BandpowerWorkspace ReadFits(string path, CancellationToken cancellation = default) =>
        StoredFile.Read(path, Kind, Version, file => Decode(path, file), cancellation);

    /// <summary>Writes a FITS file, which appears whole or not at all.</summary>
    /// <param name="path">The file.</param>
    /// <param name="overwrite">Whether it may be replaced.</param>
    /// <param name="cancellation">Stops the work.</param>
    public void WriteFits(string path, bool overwrite = false, CancellationToken cancellation = default)
    {
        StoredTable[] tables =
        [
            StoredTable.Row("WORKSPACE", ("PAIRS", _couplings.Length), ("KINDS", _couplings[0].Rows.Length)),
            StoredTable.Of("BINS", _solved, ("LMIN", bin => bin.Lmin), ("LMAX", bin => bin.Lmax)),
            .. _couplings.SelectMany((coupling, pair) => coupling.Rows
                .Select((rows, kind) =>
                    new StoredTable($"COUPLING{pair + 1}_{kind + 1}", rows.RowCount, ("ROW", rows.ToRowMajorArray())))
                .Prepend(new($"MASKS{pair + 1}", coupling.Masks.Lmax + 1, ("CL", coupling.Masks.Values.ToArray())))),
        ];
        new StoredFile([new(FitRecord.MethodKeyword, "MASTER", "")], tables).Write(path, Kind, Version, overwrite, cancellation);
    }

    /// <summary>The <see cref="BinnedCoupling.Rows"/> of two masks with a cross spectrum.</summary>
    /// <exception cref="InvalidInputException">It was made for other bins, fields or masks.</exception>
    internal Matrix<double>[] RowsFor(MaskedBins bins, PowerSpectrum masks)
    {
        Matrix<double>[]? rows = Array.Find(_couplings, coupling => AreSame(coupling.Masks, masks)).Rows;
        string? difference = _couplings[0].Rows.Length < BinnedCoupling.KindsUnder(bins)
            ? _couplings[0].Rows.Length == 1 ? "a temperature alone" : "plain modes, and not pure ones"
            : !_solved.SequenceEqual(bins.Solved) ? "other bins, another nside or another choice of pure modes"
            : rows is null ? $"other weights than these channels have under {bins.Name}"
            : null;
        return difference is null
            ? rows!
            : throw new InvalidInputException($"{_name}: it was made for {difference}. Leave it out, and save a new one.");
    }

    private static bool AreSame(PowerSpectrum stored, PowerSpectrum measured) => stored.Lmax == measured.Lmax
        && Enumerable.Range(0, stored.Lmax + 1).All(l => Math.Abs(stored[l] - measured[l]) <= Tolerance * measured[0] / (l + 1));

    private static BandpowerWorkspace Decode(string path, StoredFile file)
    {
        (StoredTable counts, StoredTable bins) = (file["WORKSPACE"], file["BINS"]);
        MultipoleBin[] solved = [.. Multipoles("LMIN").Zip(Multipoles("LMAX"), (first, last) => new MultipoleBin(first, last))];
        int kinds = counts.Integer("KINDS", 1, Enum.GetValues<CouplingKind>().Length);
        return new(path, solved, [.. Enumerable.Range(1, counts.Integer("PAIRS", 1, file.Tables.Count)).Select(pair => (
            new PowerSpectrum(file[$"MASKS{pair}"].Numbers("CL")),
            Enumerable.Range(1, kinds).Select(kind => RowsIn(file[$"COUPLING{pair}_{kind}"])).ToArray()))]);

        int[] Multipoles(string column) => bins.Integers(column, 0, HarmonicCoefficients.MaxLmax);

        Matrix<double> RowsIn(StoredTable table) => table.RowCount == solved.Length
            ? CreateMatrix.Dense(solved[^1].Lmax + 1, solved.Length, table.Numbers("ROW", solved[^1].Lmax + 1)).Transpose()
            : throw table.Invalid("ROW");
    }
}
