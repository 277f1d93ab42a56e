using System.Numerics.Tensors;
using static System.FormattableString;

namespace Hgmca.Healpix;

/// <summary>
/// Fills the holes of T, of Q and U, or of I, Q and U by the rule of Hoffman and Ribak: a free draw, plus the mean that the kept
/// pixels predict once that draw is taken from them.
/// </summary>
internal sealed class ConstrainedDraw
{
    // Two tiles' worth. Fewer pixels say nothing of a spectrum.
    private const int MinKeptPixels = 24;

    // A stated spectrum is doubted where the kept pixels differ from it by this factor, over at least so many modes. Chance
    // would need over six standard deviations.
    private const double MaxPowerRatio = 2, MinModes = 400;

    // Many maps are cut off at 2·nside, so too little power counts only in ranges that lie mostly below that.
    private const double MaxCheckedLmaxFraction = 0.6;

    // A Gaussian field never departs this many deviations from what its neighbours predict.
    private const double MaxDeviations = 10;

    // Below this fraction of the sky, a fitted dipole would be wild on the far side.
    private const double MinFractionForDipole = 0.3;

    // The maps, ten vectors of the solve and their coefficients, and the tiles.
    private const int MapsOfMemory = 18;

    private readonly string _name;
    private readonly InpaintingOptions _options;
    private readonly List<string> _warnings = [];
    private readonly Dictionary<string, PowerSpectrum> _spectra = [];

    /// <exception cref="InvalidInputException">See <see cref="Inpainting"/>.</exception>
    public ConstrainedDraw(HealpixMap[] maps, HealpixMap? mask, InpaintingOptions options, CancellationToken cancellation)
    {
        (_name, _options) = (maps[0].Origin ?? "The map", options);
        HealpixMap[] rings = Array.ConvertAll(maps, map => map.Reorder(PixelOrdering.Ring));
        PixelSet[] holes = HolesOf(rings, mask);
        FilledFraction = holes.Max(set => set.SkyFraction);
        Maps = FilledFraction == 0
            ? maps
            : [.. Fill(rings, holes, cancellation).Select((values, i) => rings[i].WithStorage(values).Reorder(maps[i].Ordering))];
        Cards =
        [
            new("INPAINT", options.Mean ? "mean" : "draw", "of a Gaussian field, given the kept pixels"),
            new("INPSEED", options.Seed, "seed of the inpainting"),
            new("INPSPEC", (options.Spectrum ?? options.Spectra?.EE) is null ? "measured" : "stated", "its spectra"),
            new("INPFRAC", FilledFraction, "fraction of the pixels that it filled"),
            new("INPITER", Iterations, "iterations to convergence"),
            .. mask?.Origin is { } origin ? [new("INPMASK", origin, "")] : Array.Empty<FitsCard>(),
            .. _warnings.Select((warning, i) => new FitsCard($"INPWARN{i + 1}", warning, "")),
        ];
    }

    public HealpixMap[] Maps { get; }

    public double FilledFraction { get; }

    public int Iterations { get; private set; }

    public IReadOnlyDictionary<string, PowerSpectrum> Spectra => _spectra.AsReadOnly();

    public IReadOnlyList<FitsCard> Cards { get; }

    public IReadOnlyList<string> Warnings => _warnings.AsReadOnly();

    private static string[] NamesOf(int columns) => columns switch { 1 => ["TT"], 2 => ["EE", "BB"], _ => ["TT", "EE", "BB"] };

    private PixelSet[] HolesOf(HealpixMap[] rings, HealpixMap? mask)
    {
        if (mask?.Frame.ConflictsWith(rings[0].Frame) == true)
        {
            throw new InvalidInputException(
                $"{mask.Origin ?? "The mask"}: its frame is {mask.Frame}, but the map's is {rings[0].Frame}. "
                + "Rotate the mask (`HealpixMap.MaskToFrame`).");
        }

        HealpixGrid grid = rings[0].Grid;
        PixelSet cut = mask is null ? PixelSet.Empty(grid) : PixelSet.CutBy(mask.Reorder(PixelOrdering.Ring)).On(grid);
        PixelSet[] holes =
        [
            .. from field in FieldTransforms.FieldsOf(rings)
               let set = field.Aggregate(cut, (sum, map) => sum.Union(PixelSet.MissingFrom(map)))
               from map in field
               select set,
        ];
        return grid.PixelCount - holes.Max(set => set.Count) is < MinKeptPixels and long kept
            ? throw new InvalidInputException(
                $"{_name}: only {kept} of its pixels are kept, too few to fill the others. A mask has 1 where the sky is kept.")
            : holes;
    }

    private double[][] Fill(HealpixMap[] rings, PixelSet[] holes, CancellationToken cancellation)
    {
        int nside = rings[0].Nside;
        MemoryBudget.Require(
            MapsOfMemory * rings.Length * MemoryBudget.MapBytes(nside), $"Inpainting at nside {nside}", "Downgrade the map");
        HealpixMap[] cut = [.. rings.Zip(holes, (map, set) => set.CutFrom(map))];
        HealpixMap? trend = rings.Length == 2 ? null
            : holes[0].SkyFraction < 1 - MinFractionForDipole ? cut[0].FitLeastDipole(mask: null)
            : rings[0].FillMissing(0).Scale(0) + cut[0].Mean();
        double[][] data =
            [.. cut.Select((map, i) => (i == 0 && trend is not null ? map - trend : map).FillMissing(0).Values.ToArray())];
        RequireFluctuations(cut, data);

        var kept = new KeptPixels(holes, cancellation);
        var estimator = new KeptSpectra(kept, data, _options.Seed, cancellation);
        GaussianPrior? stated = StatedPrior(rings.Length, nside);
        (GaussianPrior prior, Func<double[][], double[][]> precondition) =
            stated is null ? estimator.Estimate() : (stated, kept.Preconditioner(stated));
        Record(prior);
        if (stated is not null)
        {
            CheckSpectra(stated, estimator.Corrected(stated, precondition, draws: 2), kept.SkyFraction);
        }

        CheckPixels(precondition(data), kept);
        double[][] filled = _options.Mean
            ? Array.ConvertAll(data, map => new double[map.Length])
            : prior.Draw(_options.Seed, stream: 0, cancellation);
        KeptPixels.AddScaled(filled, -1, data);
        (double[][]? mean, Iterations) = kept.Predict(data, prior, precondition, _options.MaxIterations);
        KeptPixels.AddScaled(mean ?? throw NotConverged(), 1, filled);
        KeptPixels.AddScaled(trend is null ? [] : [trend.Storage], 1, filled);
        return [.. cut.Select((map, i) => ParallelLoop.Fill(
            filled[i], pixel => holes[i].Contains(pixel) ? filled[i][pixel] : map.Storage[pixel]))];
    }

    private InvalidInputException NotConverged() => new(
        $"{_name}: the inpainting has not converged in {Iterations} iterations. Allow more (`InpaintingOptions.MaxIterations`), "
        + "or downgrade a map whose beam spans many pixels.");

    // What rounding leaves of a constant or a dipole is no field.
    private void RequireFluctuations(HealpixMap[] cut, double[][] data)
    {
        foreach ((HealpixMap[] field, double[][] values) in FieldTransforms.FieldsOf(cut).Zip(FieldTransforms.FieldsOf(data)))
        {
            double rms = Math.Sqrt(values.Sum(map => SpanMath.Dot(map, map)) / values[0].Length);
            if (!(rms > 1e-12 * field.Max(map => map.RootMeanSquare())))
            {
                throw new InvalidInputException(
                    $"{_name}: its kept pixels have no fluctuations{(field.Length > 1 ? " in Q and U" : "")} to continue. Check "
                    + "the mask, and the column (`FitsReadOptions.Column`).");
            }
        }
    }

    private GaussianPrior? StatedPrior(int columns, int nside)
    {
        (PowerSpectrum? single, PolarizedSpectra? set) = (_options.Spectrum, _options.Spectra);
        if (single is null && set is null)
        {
            return null;
        }

        PowerSpectrum?[] all = [(columns == 1 ? single : null) ?? set?.TT, set?.EE, set?.BB];
        PowerSpectrum?[] stated = columns == 2 ? all[1..] : all[..columns];
        if (Array.IndexOf(stated, null) is int absent and >= 0)
        {
            throw new InvalidInputException(
                $"{_name}: it needs {NamesOf(columns)[absent]}, which the stated spectra lack. State all its spectra, or none.");
        }

        double[][] spectra = [.. stated.Select(spectrum => Padded(spectrum!))];
        if (spectra.Any(spectrum => spectrum.Any(power => !(power >= 0)))
            || FieldTransforms.FieldsOf(spectra).Any(field => !(field.Sum(GaussianPrior.VarianceOf) > 0)))
        {
            throw new InvalidInputException($"{_name}: its stated spectra are negative somewhere, or have no power. Check them.");
        }

        double[] te = columns == 3 ? Padded(set!.TE!) : new double[3 * nside];
        return new(spectra, [.. te.Select((cross, l) => cross == 0 ? 0 : cross / Deviations(l))]);

        // Under a wide beam the product of the spectra would underflow.
        double Deviations(int l) => Math.Sqrt(spectra[0][l]) * Math.Sqrt(spectra[1][l]);

        double[] Padded(PowerSpectrum spectrum) =>
            [.. Enumerable.Range(0, 3 * nside).Select(l => l <= spectrum.Lmax ? spectrum[l] : 0)];
    }

    private void Record(GaussianPrior prior)
    {
        foreach ((string name, double[] spectrum) in NamesOf(prior.Spectra.Length).Zip(prior.Spectra))
        {
            _spectra[name] = new(spectrum);
        }

        if (prior.Spectra is [var tt, var ee, _])
        {
            _spectra["TE"] = new([.. prior.Correlation.Select((correlation, l) => correlation * Math.Sqrt(tt[l] * ee[l]))]);
        }
    }

    /// <summary>Warns of the range of multipoles in which each stated spectrum is furthest from the measured one.</summary>
    private void CheckSpectra(GaussianPrior stated, GaussianPrior measured, double skyFraction)
    {
        foreach ((int i, string name) in NamesOf(stated.Spectra.Length).Index())
        {
            (double[] expected, double[] found) = (stated.Spectra[i], measured.Spectra[i]);
            (int first, int last, double ratio) = Ranges(expected.Length - 1)
                .Select(range => (range.First, range.Last, Ratio: Enumerable.Range(range.First, range.Last - range.First + 1)
                    .Average(l => found[l] / expected[l])))
                .Where(range => range.Ratio > 1
                    || (range.First + range.Last) / 2 < MaxCheckedLmaxFraction * expected.Length)
                .DefaultIfEmpty((First: 0, Last: 0, Ratio: 1)).MaxBy(range => Math.Abs(Math.Log(range.Ratio)));
            if (Math.Max(ratio, 1 / ratio) > MaxPowerRatio)
            {
                _warnings.Add(
                    Invariant($"{_name}: from ell = {first} to {last} its kept pixels have {PrintableText.Round(ratio)} ")
                    + $"times the stated {name}, so the holes do not match them. Check the beam, the noise and the unit, or "
                    + "state no spectrum.");
            }
        }

        IEnumerable<(int First, int Last)> Ranges(int lmax)
        {
            for (int first = 2, end; (end = EndOf(first)) <= lmax + 1; first = end)
            {
                yield return (first, end - 1);
            }
        }

        int EndOf(int first) => Math.Max(first + first / 4, (int)Math.Sqrt(first * first + MinModes / skyFraction) + 1);
    }

    /// <summary>Warns of a source or of Galaxy that the mask has missed, which the spectra spread over all holes.</summary>
    private void CheckPixels(double[][] whitened, KeptPixels kept)
    {
        (double deviations, int worst) = whitened.Zip(kept.Holes, (map, holes) =>
        {
            // The middle of the absolute values is 0.6745 deviations, and no outlier moves it.
            int stride = 1 + (map.Length - holes.Count) / 4096;
            double[] sample =
                [.. holes.Complement().Pixels.Where((_, i) => i % stride == 0).Select(p => Math.Abs(map[p])).Order()];
            int pixel = TensorPrimitives.IndexOfMaxMagnitude<double>(map);
            return (0.6745 * Math.Abs(map[pixel]) / sample[sample.Length / 2], pixel);
        }).Max();
        if (deviations > MaxDeviations)
        {
            _warnings.Add(
                Invariant($"{_name}: its kept pixels are not one Gaussian field: that at {kept.Grid.DirectionOf(worst)} stands ")
                + Invariant($"{deviations:F0} deviations out of its neighbours. The holes get the kept sky's mean power, ")
                + "so mask any sources, Galaxy, zeros or noisy edge that are left.");
        }
    }
}
