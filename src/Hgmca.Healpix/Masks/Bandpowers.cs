using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Hgmca.Healpix;

/// <summary>Binned spectra of a masked sky, with their covariance and their bandpower windows. It is immutable.</summary>
/// <remarks>
/// The covariance is that of a Gaussian sky with the maps' own smoothed spectra, noise included, in the narrow-kernel
/// approximation. It is worked out when it is first needed. It allows for uneven noise, whose pattern comes from the difference
/// of two maps, from the noise that is subtracted, or else from one map's small scales. It knows nothing of errors in the beam.
/// </remarks>
[TypeFormatterSource]
public sealed partial class Bandpowers
{
    private readonly MasterEngine _engine;
    private readonly OrderedDictionary<string, BinnedSpectrum> _spectra;
    private readonly MaskedPair _pair;
    private readonly Lazy<Matrix<double>> _covariance;
    private readonly CancellationToken _cancellation;

    private Bandpowers(
        MasterEngine engine, IEnumerable<KeyValuePair<string, BinnedSpectrum>> spectra, MaskedPair pair,
        Func<Matrix<double>> covariance, CancellationToken cancellation)
    {
        (_engine, _spectra, _pair, _cancellation) = (engine, new(spectra), pair, cancellation);
        _covariance = new(covariance, LazyThreadSafetyMode.PublicationOnly);
    }

    /// <summary>The nine spectra of two maps, in their usual order. The first six are those of one map.</summary>
    public static IReadOnlyList<string> AllNames { get; } = ["TT", "EE", "BB", "TE", "TB", "EB", "ET", "BT", "BE"];

    /// <summary>
    /// The spectra: "TT"; or TT, EE, BB, TE, TB and EB as far as the maps have them; and perhaps ET, BT and BE.
    /// </summary>
    public IReadOnlyList<string> Names => _spectra.Keys;

    /// <summary>The bins of each.</summary>
    public IReadOnlyList<MultipoleBin> Bins => field ??= [.. _engine.Bins.Bins];

    /// <summary>What is doubtful about noise that was taken off, in words for a user. Usually there is nothing.</summary>
    public IReadOnlyList<string> Warnings => field ??= [.. Doubts(this)];

    // They may need the errors, and so are found only when they are asked for.
    private Func<Bandpowers, IEnumerable<string>> Doubts { get; init; } = _ => [];

    private Matrix<double> CovarianceMatrix => _covariance.Value;

    /// <summary>One of the spectra.</summary>
    /// <exception cref="ArgumentException">It is not among the <see cref="Names"/>.</exception>
    public BinnedSpectrum this[string name] => _spectra.GetAt(PlaceOf(name)).Value;

    /// <summary>
    /// Reads those of TT, EE, BB and TE that a file has, as C_ℓ in µK² by name; see <see cref="PowerSpectrum.ReadCamb"/>. It may
    /// also be a measured spectrum, in which noise makes a few multipoles negative.
    /// </summary>
    /// <inheritdoc cref="PowerSpectrum.ReadCamb" path="/exception"/>
    public static IReadOnlyDictionary<string, PowerSpectrum> ReadTheory(string path)
    {
        var file = new TheoryFile(path, mayBeMeasured: true);
        return ((string[])["TT", "EE", "BB", "TE"]).Where(file.Has).ToDictionary(name => name, file.Spectrum);
    }

    /// <summary>The standard error of D_ℓ in each bin of a spectrum.</summary>
    public double[] Errors(string name) =>
        [.. CovarianceMatrix.Diagonal().SubVector(PlaceOf(name) * Bins.Count, Bins.Count)
            .Select(variance => Math.Sqrt(Math.Max(0, variance)))];

    /// <summary>
    /// The covariance of D_ℓ. Its rows and columns run through the bins of each of the <see cref="Names"/> in turn.
    /// </summary>
    public double[,] Covariance() => CovarianceMatrix.ToArray();

    /// <summary>Bins × multipoles from 0: the mean D_ℓ of a bin is the sum of its row times a true C_ℓ with no beam.</summary>
    /// <param name="name">The estimated spectrum.</param>
    /// <param name="source">The true one; by default the same. EE and BB feed each other, and so do EB and BE.</param>
    public double[,] Window(string name, string? source = null) =>
        _engine.Window(Names[PlaceOf(name)], source ?? name)?.ToArray() ?? new double[Bins.Count, _engine.Bins.Lmax + 1];

    /// <summary>The mean of one of the spectra for skies that follow a theory.</summary>
    /// <inheritdoc cref="CompareWith"/>
    public BinnedSpectrum Expected(string name, IReadOnlyDictionary<string, PowerSpectrum> theory) =>
        Guard.NotNull(theory).Values.FirstOrDefault(spectrum => spectrum.Lmax < Bins[^1].Lmax) is { } cut
            ? throw new InvalidInputException(
                $"{cut.Origin ?? "theory"}: it ends at ell = {cut.Lmax}. Give one up to {Bins[^1].Lmax}, or lower lmax.")
            : _engine.Expected(
                Names[PlaceOf(name)], fields =>
                    theory.GetValueOrDefault(fields) ?? theory.GetValueOrDefault($"{fields[1]}{fields[0]}"));

    /// <summary>How well a theory fits one of the spectra.</summary>
    /// <param name="name">The spectrum.</param>
    /// <param name="theory">C_ℓ with no beam, by name. TE stands for ET too, and a name that it lacks counts as zero.</param>
    /// <param name="lmin">Bins that begin below this are left out.</param>
    /// <exception cref="InvalidInputException">The theory ends within the bins, or no bin is left.</exception>
    public TheoryFit CompareWith(string name, IReadOnlyDictionary<string, PowerSpectrum> theory, int lmin = 2)
    {
        BinnedSpectrum expected = Expected(name, theory);
        int first = Bins.Count(bin => bin.Lmin < lmin), count = Bins.Count - first;
        double[] errors = count > 0
            ? Errors(name)[first..]
            : throw new InvalidInputException($"No bin begins at or above ell = {lmin}. Raise lmax.");
        Vector<double> pulls = CreateVector.Dense(count, i => (this[name].Dl[first + i] - expected.Dl[first + i]) / errors[i]);
        Matrix<double> correlation =
            CovarianceOf(name).SubMatrix(first, count, first, count).MapIndexed((i, j, entry) => entry / (errors[i] * errors[j]));
        double chiSquared = pulls * correlation.Solve(pulls);
        double chance = chiSquared >= 0 ? SpecialFunctions.GammaUpperRegularized(count / 2.0, chiSquared / 2) : double.NaN;
        return new(name, expected, chiSquared, count, chance);
    }

    /// <summary>How well a theory fits each of the spectra that it has.</summary>
    /// <inheritdoc cref="CompareWith"/>
    public IReadOnlyList<TheoryFit> CompareAllWith(IReadOnlyDictionary<string, PowerSpectrum> theory, int lmin = 2) =>
        Names.Where(Guard.NotNull(theory).ContainsKey).ToArray() is var names && (names.Length > 0 || theory.Count == 0)
            ? [.. names.Select(name => CompareWith(name, theory, lmin))]
            : throw new InvalidInputException(
                $"{theory.Values.First().Origin ?? "theory"}: it has none of {string.Join(", ", Names)}. "
                    + TheoryFile.NameTheColumns);

    /// <summary>
    /// Writes the columns of a <see cref="BinnedSpectrum"/> or of <see cref="BinnedPolarizedSpectra"/>, and then sigma_D_ell, or
    /// sigma_D_TT and so on. A name that ends in .fits gives a FITS table, and any other text.
    /// </summary>
    /// <param name="path">The file, which appears whole or not at all.</param>
    /// <param name="overwrite">Whether it may be replaced.</param>
    /// <param name="comments">Lines for its header.</param>
    /// <param name="withErrors">Whether the last columns are written.</param>
    public void Write(string path, bool overwrite = false, IEnumerable<string>? comments = null, bool withErrors = true)
    {
        string Label(string name) => Names.Count == 1 ? "ell" : name;
        IEnumerable<(string, Func<int, double>)> errors = Names.Where(_ => withErrors)
            .Select(name => ($"sigma_D_{Label(name)}", (Func<int, double>)Errors(name).ElementAt));
        NumberTable.Write(
            path, overwrite, comments ?? [], "BINNED", Bins.Count,
            [.. BinnedSpectrum.ColumnsOf([.. _spectra.Select(spectrum => (Label(spectrum.Key), spectrum.Value))]).Concat(errors)
                .Select(column => (column.Item1, 1, column.Item2))]);
    }

    /// <summary>Writes the <see cref="Covariance"/> as a square of numbers, or as a FITS table with one column of rows.</summary>
    /// <inheritdoc cref="Write"/>
    public void WriteCovariance(string path, bool overwrite = false, IEnumerable<string>? comments = null)
    {
        Matrix<double> matrix = CovarianceMatrix;
        NumberTable.Write(
            path, overwrite,
            [.. comments ?? [], $"Covariance of D_ell in the {Bins.Count} bins of {string.Join(", then ", Names)}"], "COVARIANCE",
            matrix.RowCount, [("cov", matrix.RowCount, i => matrix[i / matrix.RowCount, i % matrix.RowCount])]);
    }

    /// <summary>
    /// Writes a row for each ℓ from 0, with each <see cref="Window"/> that is not zero. "EE_BB" is what BB adds to EE.
    /// </summary>
    /// <inheritdoc cref="Write"/>
    public void WriteWindows(string path, bool overwrite = false, IEnumerable<string>? comments = null) => NumberTable.Write(
        path, overwrite, [.. comments ?? [], "The mean D_ell of a bin is the sum over ell of its window times the true C_ell"],
        "WINDOWS", _engine.Bins.Lmax + 1,
        [
            ("ell", 1, l => l),
            .. from name in Names
               from source in _engine.TermsOf(name).Select(term => MasterTerm.SourceOf(term.Masked)).Distinct()
               let window = _engine.Window(name, source)!
               select ($"{name}_{source}", Bins.Count, (Func<int, double>)(i => window[i % Bins.Count, i / Bins.Count])),
        ]);

    /// <summary>
    /// Writes a SACC file with C_ℓ at the centres of the bins, its windows and its covariance. The tracer is "map1", and in a
    /// cross spectrum the other is "map2".
    /// </summary>
    /// <inheritdoc cref="Write"/>
    public void WriteSacc(string path, bool overwrite = false, IEnumerable<string>? comments = null)
    {
        bool isPolarized = Names.Contains("EE");
        double[] beam = (isPolarized ? _engine.Options.Beam.ForPolarization() : _engine.Options.Beam).ToWindow(_engine.Bins.Lmax);
        SaccTracer[] tracers =
            [.. Enumerable.Range(1, _pair.IsOneSky ? 1 : 2)
                .Select(map => new SaccTracer($"map{map}", isPolarized, _pair.Units[map - 1], beam))];
        SaccSpectrum[] spectra =
            [.. Names.Select(name => new SaccSpectrum(name, 0, tracers.Length - 1, this[name], _engine.Window(name, name)!))];
        SaccFile.Write(path, overwrite, tracers, spectra, CovarianceMatrix.At, comments ?? []);
    }

    /// <summary>The spectra and the number of bins.</summary>
    public override string ToString() => $"{string.Join(", ", Names)} in {Bins.Count} bins";

    /// <summary>Those of the columns of two maps, which may be one array.</summary>
    /// <remarks>The patterns of noise take a transform of each field, and only the errors need them.</remarks>
    internal static Bandpowers Of(
        MasterEngine engine, HealpixMap[] first, HealpixMap[] second, bool allNine, bool findsPatterns,
        CancellationToken cancellation)
    {
        MaskedBins.RequireOneFrame(first[0], second[0]);
        bool isOneSky = first.SequenceEqual(second);
        first = Cleaned(first);
        second = isOneSky ? first : Cleaned(second);
        Dictionary<char, HarmonicCoefficients> ofFirst = engine.Bins.Masked(first, cancellation);
        Dictionary<char, HarmonicCoefficients> other = isOneSky ? ofFirst : engine.Bins.Masked(second, cancellation);
        Func<string, double[]>? biasOf = engine.Templates?.Bias(ofFirst, other, cancellation);
        IEnumerable<string> wanted = AllNames.Take(allNine && !isOneSky ? 9 : 6);
        string[] names = [.. wanted.Where(name => name.All(field => ofFirst.ContainsKey(field) && other.ContainsKey(field)))];
        var pair = new MaskedPair(engine, ofFirst, other, findsPatterns, cancellation)
        {
            LowEb = findsPatterns && names.Contains("EB") && engine.Bins.Pure is null
                ? new(engine, isOneSky ? [first[^2..]] : [first[^2..], second[^2..]])
                : null,
        };
        return new(
            engine, names.Select(name => KeyValuePair.Create(name, engine.Estimate(name, ofFirst, other, biasOf))), pair,
            () => pair.Covariance(names, noiseOf: null, cancellation), cancellation);

        HealpixMap[] Cleaned(HealpixMap[] columns) => engine.Templates?.RemoveFrom(columns, cancellation) ?? columns;
    }

    /// <summary>The auto spectra of other maps under the same mask and bins, whose errors will not be needed.</summary>
    internal Bandpowers OfOtherMaps(HealpixMap[] maps) =>
        Of(_engine, maps, maps, allNine: false, findsPatterns: false, _cancellation);

    /// <summary>The covariance of the bins of one spectrum.</summary>
    internal Matrix<double> CovarianceOf(string name) =>
        CovarianceMatrix.SubMatrix(PlaceOf(name) * Bins.Count, Bins.Count, PlaceOf(name) * Bins.Count, Bins.Count);

    /// <summary>The D_ℓ of the mean of the two maps from which that follows.</summary>
    internal Vector<double> SmoothPower(string name) => _pair.SmoothPower(name);

    private int PlaceOf(string name) => _spectra.IndexOf(Guard.NotNull(name)) is int place and >= 0
        ? place
        : throw new ArgumentException($"The spectra are {string.Join(", ", Names)}, not '{name}'.", nameof(name));
}
