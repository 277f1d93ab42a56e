namespace Hgmca.Core;

/// <summary>Measures the spectra of <see cref="NullTests"/>.</summary>
/// <remarks>
/// A split less the mean is crossed with the map, which shows whatever follows the sky, and whatever that split alone has. From
/// four splits on, differences of separate pairs are crossed too, which shows what some splits share.
/// </remarks>
internal sealed class NullSpectra
{
    // More splits are pooled, since each group costs a cleaning and a covariance.
    private const int MaxGroups = 4;

    // Wide bins gather a smooth fault, and narrow ones a sharp one.
    private const int MinBinWidth = 20, MaxBins = 16;

    // With fewer modes in a bin, its tails are too far from Gaussian for χ².
    private const double MinModes = 100;

    private const double HoleTaperDegrees = 1;

    private static readonly string[] s_autoNames = ["TT", "EE", "BB"], s_leakNames = ["BE", "ET", "BT"];

    private readonly HealpixMap[] _maps;
    private readonly SpectrumWorkspace _workspace;
    private readonly int _firstBin;
    private readonly CancellationToken _cancellation;

    private NullSpectra(HealpixMap[] maps, HealpixMap weights, MasterOptions options, CancellationToken cancellation)
    {
        int lmax = options.BinEdges?[^1] - 1 ?? options.Lmax ?? 2 * weights.Nside;
        options = options with { BinEdges = null, Lmax = lmax, BinWidth = Math.Max(MinBinWidth, lmax / MaxBins) };
        (_maps, _workspace, _cancellation) = (maps, new(weights, options, maps.Length > 1, cancellation), cancellation);

        // The fraction of the modes that weights keep is ⟨W²⟩²/⟨W⁴⟩.
        HealpixMap squares = weights.FillMissing(0).Squared();
        double skyFraction = Math.Pow(squares.Mean() / squares.RootMeanSquare(), 2);
        _firstBin = _workspace.Bins.TakeWhile(bin => skyFraction * bin.Width * (2 * bin.Center + 1) < MinModes).Count();
    }

    /// <param name="result">What the models made of a sky.</param>
    /// <param name="splits">For each split, its maps of each of the result's fields. With none, its two halves serve.</param>
    /// <param name="weights">A tapered mask.</param>
    /// <param name="options">The last multipole, the beam, and whether B is pure.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static NullTests Measure(
        SeparatedSky result, ObservedMaps[][] splits, HealpixMap weights, MasterOptions options, CancellationToken cancellation)
    {
        HealpixMap[] maps = [.. result.Maps];
        int count = Math.Min(splits.Length, MaxGroups);
        int[][] groups =
            [.. Enumerable.Range(0, splits.Length).GroupBy(i => i * count / splits.Length).Select(group => group.ToArray())];
        HealpixMap[][] excesses =
            [.. groups.Take(count == 2 ? 1 : count).Select(group => CleanedSplits.Excess(result, splits, group, cancellation))];
        HealpixMap[]? half = count == 2 ? excesses[0] : result.HalfDifference(cancellation);
        if ((excesses.FirstOrDefault() ?? half) is not { } difference)
        {
            return new(maps.Length == 1 ? [] : new NullSpectra(maps, weights, options, cancellation).OfParity(null));
        }

        var spectra = new NullSpectra(maps, WithoutHoles(weights, difference, cancellation), options, cancellation);
        IEnumerable<(NullTest, NullFault)> drifts = count <= 2
            ? spectra.AgainstMap("the splits' difference", difference)
            : groups.Zip(excesses).SelectMany(pair =>
                spectra.AgainstMap($"({Label(pair.First)} - mean)", WithNoiseOfMean(pair.Second, pair.First.Length)));
        return new([.. spectra.OfParity(half), .. drifts, .. count == MaxGroups ? spectra.OfPairs(groups, excesses) : []]);

        HealpixMap[] WithNoiseOfMean(HealpixMap[] excess, int members) =>
            Array.ConvertAll(excess, map => map.Scale(Math.Sqrt((double)members / (splits.Length - members))));
    }

    private static string Label(int[] group) =>
        group is [int only] ? $"split {only + 1}" : $"splits {group[0] + 1} to {group[^1] + 1}";

    // A split may lack pixels that the whole data have.
    private static HealpixMap WithoutHoles(HealpixMap weights, HealpixMap[] difference, CancellationToken cancellation)
    {
        weights = MaskedBins.Checked(weights);
        if (weights.Nside != difference[0].Nside)
        {
            return weights;
        }

        HealpixMap kept = HealpixMap.Tabulate(weights.Grid, null, weights.Frame, pixel =>
            weights.Storage[pixel] != 0 && Array.Exists(difference, map => double.IsNaN(map.Storage[pixel])) ? 0 : 1);
        if (kept.Storage.Min() == 1)
        {
            return weights;
        }

        double[] taper = kept.Apodize(Angle.FromDegrees(HoleTaperDegrees), cancellation).Storage;
        return weights.WithStorage([.. weights.Storage.Zip(taper, (weight, factor) => weight * factor)])
            .WithOrigin(weights.Origin);
    }

    // Across the halves, noise that is correlated between Q and U drops out.
    private IEnumerable<(NullTest, NullFault)> OfParity(HealpixMap[]? halfDifference)
    {
        if (_maps.Length == 1)
        {
            return [];
        }

        (HealpixMap[] first, HealpixMap[]? second) =
            halfDifference is null ? (_maps, null) : CleanedSplits.Halves(_maps, halfDifference);
        Bandpowers spectra = _workspace.Measure(first, second, _cancellation);
        return Of(NullFault.Parity, ((string[])["EB", "TB"]).Select(name => Test(name, spectra, [name, $"B{name[0]}"])));
    }

    // Splits of unequal depth leave (N₁ − N₂)/4 in TT, EE and BB. So the spectrum of the difference is fitted, with a tilt
    // for unequal knees. Noise can leave no more than that spectrum, whereas a gain that is off by g leaves 1/g times as much.
    private IEnumerable<(NullTest, NullFault)> AgainstMap(string what, HealpixMap[] difference)
    {
        Bandpowers noise = _workspace.Measure(difference, null, _cancellation);
        Bandpowers spectra = _workspace.Measure(difference, _maps, _cancellation).WithNoiseLike(noise);
        IEnumerable<string> autoNames = s_autoNames.Intersect(spectra.Names);
        return
        [
            .. Of(NullFault.Drift, autoNames.Select(name => Test(Title(name), spectra, [name], Shapes(name)))),
            .. Of(NullFault.Leak, s_leakNames.Select(name => Test(Title(name), spectra, [name]))),
        ];

        string Title(string name) => $"{name} of {what} x the map";

        double[][] Shapes(string name) =>
            [[.. noise[name].Dl], [.. noise[name].Dl.Zip(noise.Bins, (power, bin) => power * Tilt(bin))]];

        double Tilt(MultipoleBin bin) => Math.Log(2 * bin.Center / noise.Bins[^1].Lmax);
    }

    // Four splits pair off in three ways. No split is on both sides, so noise of any depth drops out.
    private IEnumerable<(NullTest, NullFault)> OfPairs(int[][] groups, HealpixMap[][] excesses) =>
        from order in (int[][])[[0, 1, 2, 3], [0, 2, 1, 3], [0, 3, 1, 2]]
        let spectra = _workspace.Measure(
            CleanedSplits.Subtract(excesses[order[0]], excesses[order[1]]),
            CleanedSplits.Subtract(excesses[order[2]], excesses[order[3]]), _cancellation)
        let labels = Array.ConvertAll(order, place => Label(groups[place]))
        let what = $"({labels[0]} - {labels[1]}) x ({labels[2]} - {labels[3]})"
        from test in Of(NullFault.Shared, s_autoNames.Select(name => Test($"{name} of {what}", spectra, [name])))
        select test;

    private static IEnumerable<(NullTest, NullFault)> Of(NullFault fault, IEnumerable<NullTest?> tests) =>
        tests.OfType<NullTest>().Select(test => (test, fault));

    // The mean of those of some spectra that there are.
    private NullTest? Test(string title, Bandpowers spectra, string[] names, params double[][] shapes)
    {
        int[] places = [.. spectra.Names.Index().Where(name => names.Contains(name.Item)).Select(name => name.Index)];
        (int bins, int kept) = (spectra.Bins.Count, spectra.Bins.Count - _firstBin);
        if (places is [] || kept == 0)
        {
            return null;
        }

        Garbage.Recycle();
        Matrix<double> mean = CreateMatrix.Dense(kept, spectra.Names.Count * bins, (row, column) =>
            column % bins == _firstBin + row && places.Contains(column / bins) ? 1.0 / places.Length : 0);
        Vector<double> powers = mean * CreateVector.DenseOfEnumerable(spectra.Names.SelectMany(name => spectra[name].Dl));
        Matrix<double> covariance = (mean * CreateMatrix.DenseOfArray(spectra.Covariance())).TransposeAndMultiply(mean);
        var spectrum = new BinnedSpectrum([.. spectra.Bins.Skip(_firstBin)], [.. powers]);
        return NullTest.Of(title, spectrum, covariance, [.. shapes.Select(shape => shape[_firstBin..])]);
    }
}
