using MathNet.Numerics.Statistics;
using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>
/// Where the maps that several methods make of one sky agree, with no truth: their pairwise differences, and a confidence mask
/// from their spread, as Planck made its common mask (Planck Collaboration IV 2018). It is immutable.
/// </summary>
/// <remarks>An error that all the methods share does not show.</remarks>
[TypeFormatterSource]
public sealed class MethodAgreement
{
    // The default limit on the methods' spread. A lower one masks sky where they differ by noise alone, and a higher one keeps
    // more of their residuals.
    private const double MediansInThreshold = 3;

    // A wider taper loses sky, and a narrower one couples more distant multipoles.
    private const double TaperDegrees = 2;

    // Up to ℓ = 2·nside. More bins show finer detail, each with more scatter.
    private const int Bins = 24;

    // Every pair has a difference and a spectrum, so the work grows as the square.
    private const int MaxMethods = 16;

    private readonly bool _isPolarized;

    private MethodAgreement((string Name, HealpixMap[] Parts)[] methods, AgreementOptions options, CancellationToken cancellation)
    {
        RequireAlike(methods);
        (Names, _isPolarized) = ([.. methods.Select(method => method.Name)], methods[0].Parts.Length > 1);
        HealpixMap[][] maps =
            [.. methods.Select(method => Array.ConvertAll(method.Parts, part => part.Reorder(PixelOrdering.Ring)))];
        HealpixMap first = maps[0][0];
        MemoryBudget.Require(
            (4 * maps.Length * maps[0].Length + 6) * MemoryBudget.MapBytes(first.Nside), "This comparison", "Downgrade the maps");
        double[]? userMask = options.Mask is null ? null : SkyMask.OnGrid(options.Mask, first.Frame, first.Grid).Storage;
        PixelSet missing = maps.SelectMany(parts => parts).Select(PixelSet.MissingFrom).Aggregate((a, b) => a.Union(b));
        HealpixMap[][] smooth =
            [.. maps.Select(parts => Smooth([.. parts.Zip(maps[0], (part, other) => missing.CutFrom(part.Subtract(other)))]))];

        // The methods' zero levels and dipoles differ. They are fitted again once the worst of the sky is known.
        (Spread, Threshold, Mask) = Masked(Masked(kept: null).Mask);
        SkyFraction = Mask.Mean();
        if (SkyFraction == 0)
        {
            throw new InvalidInputException(
                Invariant($"The methods agree to {Threshold:G3} nowhere on the kept sky. Raise the threshold."));
        }

        Func<HealpixMap[], Dictionary<string, BinnedSpectrum>> spectraOf = Estimator(cancellation);
        Differences = [.. Names.SelectMany((_, i) => Enumerable.Range(i + 1, Names.Count - i - 1).Select(j => Difference(i, j)))];

        HealpixMap[] Smooth(HealpixMap[] parts)
        {
            FieldTransforms transforms = FieldTransforms.Of(parts.Length);
            double[] window =
                [.. options.Smoothing.ToWindow(SphericalHarmonics.DefaultLmax(first.Nside))
                    .TakeWhile((gain, l) => l <= 2 || gain > 1e-4)];
            HarmonicCoefficients[] fields =
                transforms.ToHarmonics(Levelled(parts, kept: null), window.Length - 1, AnalysisOptions.Healpy(1), cancellation);
            return Array.ConvertAll(
                transforms.Synthesize([.. fields.Select(field => field.Filter(window))], first.Nside, cancellation),
                missing.CutFrom);
        }

        (HealpixMap Spread, double Threshold, HealpixMap Mask) Masked(HealpixMap? kept)
        {
            HealpixMap spread = SpreadOf([.. smooth.Select(parts => Levelled(parts, kept?.Mean() > 0 ? kept : null))]);
            double threshold = options.Threshold
                ?? MediansInThreshold * spread.Storage.Where((value, pixel) => !double.IsNaN(value) && IsGiven(pixel))
                    .DefaultIfEmpty().Median();
            return (spread, threshold, HealpixMap.Tabulate(
                spread.Grid, unit: null, spread.Frame, pixel => spread.Storage[pixel] <= threshold && IsGiven(pixel) ? 1 : 0));
        }

        bool IsGiven(int pixel) => userMask is null || userMask[pixel] > 0.5;

        MapDifference Difference(int i, int j)
        {
            HealpixMap[] parts = Parts();
            return new(Names[i], Names[j], Parts, new(Rms(parts), Rms(parts.Select(part => part.Mask(Mask)))), spectraOf(parts));

            HealpixMap[] Parts() => Levelled([.. maps[i].Zip(maps[j], (part, other) => part.Subtract(other))], Mask);
        }

        static double Rms(IEnumerable<HealpixMap> parts) => parts.Select(part => part.RootMeanSquare()).RootMeanSquare();
    }

    /// <summary>The methods, in the order in which they were given.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>A RING map of the standard deviation among the smoothed maps, in their unit. Q and U are pooled.</summary>
    public HealpixMap Spread { get; }

    /// <summary>The spread above which the sky is masked.</summary>
    public double Threshold { get; }

    /// <summary>The confidence mask: a RING map with 1 where the methods agree, and 0 elsewhere.</summary>
    public HealpixMap Mask { get; }

    /// <summary>The fraction of the whole sky that it keeps.</summary>
    public double SkyFraction { get; }

    /// <summary>Each pair of methods.</summary>
    public IReadOnlyList<MapDifference> Differences { get; }

    /// <summary>The rms of each difference.</summary>
    public ResultTable Table => new(
        $"Differences of {(_isPolarized ? "Q and U" : "temperature")}{(Spread.Unit is { } unit ? $" in {unit}" : "")}. {this}",
        ["first", "second", "rms", "masked"],
        [.. Differences.Select(difference =>
            new object?[] { difference.First, difference.Second, difference.Rms.WholeSky, difference.Rms.Masked })]);

    /// <summary>Compares maps of the temperature.</summary>
    /// <param name="maps">From 2 to 16 named maps of one sky, with one nside, frame, unit and beam.</param>
    /// <param name="options">The settings.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">
    /// The maps are too few or unlike, they agree nowhere, or memory is short.
    /// </exception>
    public static MethodAgreement Of(
        IEnumerable<(string Name, HealpixMap Map)> maps, AgreementOptions? options = null,
        CancellationToken cancellation = default) =>
        new([.. Guard.NotNull(maps).Select(method => (method.Name, new[] { Guard.NotNull(method.Map) }))], options ?? new(),
            cancellation);

    /// <summary>Compares Q and U. As for Planck, the temperature has a mask of its own.</summary>
    /// <inheritdoc cref="Of"/>
    public static MethodAgreement OfPolarized(
        IEnumerable<(string Name, StokesMap Map)> maps, AgreementOptions? options = null,
        CancellationToken cancellation = default) =>
        new([.. Guard.NotNull(maps).Select(method => (method.Name, Guard.NotNull(method.Map).WithoutI.Columns))],
            options ?? new(),
            cancellation);

    /// <summary>How much sky is kept, and at what threshold.</summary>
    public override string ToString() =>
        Invariant(
            $"Once smoothed, the {Names.Count} maps scatter by under {Threshold:G3} on {100 * SkyFraction:F1} % of the sky");

    private static void RequireAlike((string Name, HealpixMap[] Parts)[] methods)
    {
        if (methods.Length is < 2 or > MaxMethods || methods.DistinctBy(method => method.Name).Count() < methods.Length)
        {
            throw new InvalidInputException(
                $"A comparison needs from 2 to {MaxMethods} maps with different names. Give each method once.");
        }

        HealpixMap first = methods[0].Parts[0];
        foreach ((string name, HealpixMap map) in methods.Select(method => (method.Name, method.Parts[0])))
        {
            string? unlike = map.Nside != first.Nside ? "nside"
                : map.Unit != first.Unit ? "unit"
                : map.Frame.ConflictsWith(first.Frame) ? "frame"
                : null;
            if (unlike is not null)
            {
                throw new InvalidInputException(
                    $"{name}: its {unlike} is not that of {methods[0].Name}. Convert the maps to one form.");
            }
        }
    }

    private static HealpixMap[] Levelled(HealpixMap[] parts, HealpixMap? kept) =>
        parts is [{ } only] ? [only.Subtract(only.FitLeastDipole(kept))] : parts;

    private static HealpixMap SpreadOf(HealpixMap[][] methods) =>
        HealpixMap.Tabulate(methods[0][0].Grid, methods[0][0].Unit, methods[0][0].Frame, pixel =>
    {
        (double squares, int parts) = (0, methods[0].Length);
        for (int part = 0; part < parts; part++)
        {
            double sum = 0;
            foreach (HealpixMap[] method in methods)
            {
                double value = method[part].Storage[pixel];
                (sum, squares) = (sum + value, squares + value * value);
            }

            squares -= sum * sum / methods.Length;
        }

        return Math.Sqrt(Math.Max(0, squares) / (parts * (methods.Length - 1)));
    });

    // A few pixels of sky, or a very coarse map, give no spectra.
    private Func<HealpixMap[], Dictionary<string, BinnedSpectrum>> Estimator(CancellationToken cancellation)
    {
        HealpixMap tapered = Mask.Apodize(Angle.FromDegrees(TaperDegrees), cancellation);
        var bins = new MasterOptions { BinWidth = (int)Math.Max(Math.Max(2, 2 * Mask.Nside / Bins), 4 / Math.Sqrt(SkyFraction)) };
        if (bins.BinWidth > Mask.Nside)
        {
            return _ => [];
        }

        if (!_isPolarized)
        {
            var scalar = new MasterEstimator(tapered, bins, cancellation);
            return parts => new() { ["TT"] = scalar.Estimate(parts[0], cancellation) };
        }

        var spin = new PolarizedMasterEstimator(tapered, bins, cancellation);
        return parts =>
            spin.Estimate(StokesMap.Of(parts), cancellation).Named.Where(spectrum => spectrum.Name is "EE" or "BB")
                .ToDictionary();
    }
}
