namespace Hgmca.Core;

/// <summary>The binned spectra of many simulations, with their mean and their covariance. It is immutable.</summary>
/// <remarks>All values are D_ℓ, in the square of the maps' unit.</remarks>
[TypeFormatterSource]
public sealed class SpectrumEnsemble
{
    // Skies × the bins of each spectrum in turn.
    private readonly Matrix<double> _samples;
    private readonly Vector<double> _mean;
    private readonly string[] _names;

    /// <summary>Gathers spectra that were measured with one mask and one set of bins.</summary>
    /// <param name="bins">The bins.</param>
    /// <param name="skies">For each sky, the D_ℓ in those bins of each spectrum, by names such as "EE".</param>
    /// <exception cref="InvalidInputException">There are fewer than two skies, or they have different spectra.</exception>
    public SpectrumEnsemble(IEnumerable<MultipoleBin> bins, IEnumerable<IReadOnlyDictionary<string, IReadOnlyList<double>>> skies)
    {
        IReadOnlyDictionary<string, IReadOnlyList<double>>[] all = [.. Guard.NotNull(skies)];
        if (all.Length < 2)
        {
            throw new InvalidInputException($"A covariance needs at least two skies, and there are {all.Length}. Give more.");
        }

        (Bins, _names) = ([.. Guard.NotNull(bins)], [.. all[0].Keys]);
        if (Array.FindIndex(all, sky => !IsLikeFirst(sky)) is int odd and >= 0)
        {
            throw new InvalidInputException(
                $"Sky {odd + 1} does not have just {string.Join(", ", _names)} in {Bins.Count} bins. Give skies with the same "
                + "Stokes parameters, and measure all alike.");
        }

        _samples = CreateMatrix.DenseOfRowArrays(all.Select(sky => _names.SelectMany(name => sky[name]).ToArray()));
        _mean = _samples.ColumnSums() / Count;

        bool IsLikeFirst(IReadOnlyDictionary<string, IReadOnlyList<double>> sky) =>
            sky.Count == _names.Length && _names.All(name => sky.GetValueOrDefault(name)?.Count == Bins.Count);
    }

    /// <summary>The spectra: "TT"; or TT, EE, BB, TE, TB and EB as far as the maps have them.</summary>
    public IReadOnlyList<string> Names => [.. _names];

    /// <summary>The bins of each.</summary>
    public IReadOnlyList<MultipoleBin> Bins { get; }

    /// <summary>The number of skies.</summary>
    public int Count => _samples.RowCount;

    /// <summary>What makes the covariance unfit for a likelihood. Usually there is nothing.</summary>
    public IReadOnlyList<Note> Notes => field ??= NoteLists.Once([OfRepeats(), OfTooFew()]);

    private Matrix<double> Deviations => _samples.MapIndexed((_, column, power) => power - _mean[column], Zeros.Include);

    private Matrix<double> CovarianceMatrix => field ??= Deviations.TransposeThisAndMultiply(Deviations) / (Count - 1);

    /// <summary>The mean of one of the spectra over the skies.</summary>
    /// <exception cref="ArgumentException">It is not among the <see cref="Names"/>.</exception>
    public BinnedSpectrum Mean(string name) => new(Bins, PartOf(_mean, name));

    /// <summary>The standard deviation of one sky in each bin of a spectrum. That of the mean is √Count times smaller.</summary>
    /// <inheritdoc cref="Mean" path="/exception"/>
    public double[] Scatter(string name) => PartOf(CovarianceMatrix.Diagonal().PointwiseSqrt(), name);

    /// <summary>
    /// The sample covariance of one sky, over Count − 1. Its rows and columns run through the bins of each of the
    /// <see cref="Names"/> in turn.
    /// </summary>
    public double[,] Covariance() => CovarianceMatrix.ToArray();

    /// <summary>A row for each sky, with the columns of the <see cref="Covariance"/>.</summary>
    public double[,] Samples() => _samples.ToArray();

    /// <summary>Writes the means in the columns of <see cref="Bandpowers.Write"/>, with the scatter as their sigma.</summary>
    /// <param name="path">The file, which appears whole or not at all. A name that ends in .fits gives a FITS table.</param>
    /// <param name="overwrite">Whether it may be replaced.</param>
    /// <param name="comments">Lines for its header.</param>
    public void WriteMean(string path, bool overwrite = false, IEnumerable<string>? comments = null)
    {
        (string Name, Func<int, double> ValueAt)[] columns =
        [
            .. BinnedSpectrum.ColumnsOf([.. _names.Select(name => (Label(name), Mean(name)))]),
            .. _names.Select(name => ($"sigma_D_{Label(name)}", (Func<int, double>)Scatter(name).ElementAt)),
        ];
        NumberTable.Write(
            path, overwrite, [.. comments ?? [], $"The mean of {Count} skies; sigma is the scatter of one"], "BINNED", Bins.Count,
            [.. columns.Select(column => (column.Name, 1, column.ValueAt))]);

        string Label(string name) => _names.Length == 1 ? "ell" : name;
    }

    /// <summary>Writes the <see cref="Covariance"/> as <see cref="Bandpowers.WriteCovariance"/> does.</summary>
    /// <inheritdoc cref="WriteMean" path="/param"/>
    public void WriteCovariance(string path, bool overwrite = false, IEnumerable<string>? comments = null) =>
        WriteRows(CovarianceMatrix, "COVARIANCE", "cov", $"Covariance over {Count} skies", path, overwrite, comments);

    /// <summary>Writes the <see cref="Samples"/> in the same form.</summary>
    /// <inheritdoc cref="WriteMean" path="/param"/>
    public void WriteSamples(string path, bool overwrite = false, IEnumerable<string>? comments = null) =>
        WriteRows(_samples, "SAMPLES", "D", "A row for each sky", path, overwrite, comments);

    /// <summary>The spectra, and the numbers of bins and skies.</summary>
    public override string ToString() => $"{string.Join(", ", _names)} in {Bins.Count} bins of {Count} skies";

    private void WriteRows(
        Matrix<double> rows, string table, string column, string what, string path, bool overwrite, IEnumerable<string>? comments)
    {
        string layout = $"{what} of D_ell in the {Bins.Count} bins of {string.Join(", then ", _names)}";
        int width = rows.ColumnCount;
        NumberTable.Write(
            path, overwrite, [.. comments ?? [], layout], table, rows.RowCount,
            [(column, width, i => rows[i / width, i % width])]);
    }

    private double[] PartOf(Vector<double> all, string name) => Array.IndexOf(_names, name) is int place and >= 0
        ? [.. all.SubVector(place * Bins.Count, Bins.Count)]
        : throw new ArgumentException($"The spectra are {string.Join(", ", _names)}, not '{name}'.", nameof(name));

    private Note? OfRepeats()
    {
        int[][] twins =
        [
            .. from sky in _samples.EnumerateRowsIndexed()
               group sky.Item1 by sky.Item2 into same
               where same.Count() > 1
               select same.ToArray(),
        ];
        int repeats = twins.Sum(same => same.Length - 1);
        return twins is not [[int first, int second, ..], ..] ? null : Note.Warning(
            "repeated-simulation", null,
            $"{repeats} of the {Count} skies repeat an earlier one, as number {second + 1} repeats number {first + 1}, so the "
                + "covariance is wrong. Give each simulation its own seed.",
            ("repeats", repeats));
    }

    // The inverse of a sample covariance of p values has a finite mean only from p + 3 skies (Hartlap et al. 2007).
    private Note? OfTooFew() => Count > Bins.Count + 2 ? null : Note.Warning(
        "few-simulations", null,
        $"{Count} skies are too few to invert the covariance of even one spectrum's {Bins.Count} bins. Give more, or widen the "
            + "bins.",
        ("skies", Count), ("bins", Bins.Count));
}
