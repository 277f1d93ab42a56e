using System.Diagnostics.CodeAnalysis;
using static Hgmca.Core.TensorTuning;

namespace Hgmca.Core;

/// <summary>
/// Measures r from the splits of a sky's channels, with no model given. docs/methods/tensor.md has the method.
/// </summary>
[SuppressMessage("ApiDesign", "RS0026", Justification = "The overloads extend different types.")]
public static class TensorRatio
{
    private const int MinFrequencies = 3, MinBins = 3;

    /// <summary>
    /// From the maps to r. It checks and calibrates the channels. On a patch it then weights the sky and fits the channels'
    /// spectra; maps of the whole sky it cleans with the default method, and fits the result's BB.
    /// </summary>
    /// <param name="splits">Two or more skies of the same channels, with independent noise of equal depth.</param>
    /// <param name="mask">
    /// A map of any nside that is above zero where the sky is kept; on a patch its values say no more. By default all is kept
    /// that every channel observed, or the faintest 60 % of a whole sky.
    /// </param>
    /// <param name="options">The settings.</param>
    /// <param name="filter">What simulations show of a filter that is not isotropic.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">
    /// There are too few splits, frequencies or bins, or the channels' frequencies or beams are not known.
    /// </exception>
    public static TensorLikelihood FitTensorRatio(
        this IReadOnlyList<PolarizedSky> splits, HealpixMap? mask = null, TensorOptions? options = null,
        FilterSimulations? filter = null, CancellationToken cancellation = default)
    {
        options ??= new();
        var channels = new ChannelSplits([[.. Guard.NotNull(splits).Select(split => Guard.NotNull(split).E)]]);
        (ObservedMaps[] maps, SkyDescription sky) = (channels.Polarized, RequireChannels(channels.Description));
        ObservedMaps mean = ObservedMaps.MeanOf(maps);
        bool isWholeSky = !mean.IsPatch && mean.Description.Footprints is null && !sky.Resolution.IsFiltered && filter is null;
        if (isWholeSky && mask is not null)
        {
            return ThroughModel(splits, SkyMask.CheckedWeights(mask, mean.Frame).WithOrigin(mask.Origin), options, cancellation);
        }

        var noise = new SplitVariance(maps, cancellation);
        var weights = new TensorWeights(mean, noise, mask, options.LensingAmplitude ?? 1, cancellation);
        if (isWholeSky)
        {
            return ThroughModel(splits, weights.Faintest(SatelliteSkyFraction), options, cancellation);
        }

        (ModeCounts faintModes, ModeCounts brightModes) =
            (ModeCounts.Of(weights.Faint, noise, maps.Length), ModeCounts.Of(weights.Bright, noise, maps.Length));
        int[] edges = Edges(options, sky, weights.KeptFraction, faintModes.Signal, mask);
        var bins = new BandpowerOptions
        {
            BinEdges = edges,
            PureB = true,
            Spectra = ["EE", "BB"],
            WithCovariance = false,
            Filter = filter,
        };

        (ChannelCalibration? calibration, List<Note> notes) = Calibrate(mean, edges[^1], options, cancellation);
        channels = calibration?.Angles is { AreApplied: true } angles ? channels.Derotated(angles.Values) : channels;
        MomentFit? bright = options.MarginalizeForegrounds ? Fit(weights.Bright, brightModes, prior: null) : null;
        return new(Fit(weights.Faint, faintModes, bright).Summarize(notes), options);

        MomentFit Fit(HealpixMap weighting, ModeCounts modes, MomentFit? prior)
        {
            var spectra = new ChannelBandpowers(channels, weighting, bins, cancellation);
            notes.AddRange(spectra.FilterNotes);
            return new(RequireBins(ChannelBins.Of(spectra, modes, options, calibration)), sky, options, prior, cancellation);
        }
    }

    /// <summary>Fits r to the EE and BB of the channels as they were measured, which needs one mask for all.</summary>
    /// <param name="spectra">The spectra, best with pure B, and in bins that are wide enough to be nearly independent.</param>
    /// <param name="options">The theory, and the range of ℓ.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">
    /// The masks differ, there are too few frequencies or bins, or the channels' frequencies or beams are not known.
    /// </exception>
    public static TensorLikelihood FitTensorRatio(
        this ChannelBandpowers spectra, TensorOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new();
        SkyDescription sky = Guard.NotNull(spectra).Spectra.Select(spectrum => spectrum.Name).Intersect(["EE", "BB"]).Count() == 2
            ? RequireChannels(spectra.Description)
            : throw new InvalidInputException("A fit of r needs EE and BB. Measure both, from Q and U.");
        if (Enumerable.Range(1, sky.Maps.Count - 1)
            .FirstOrDefault(i => !ReferenceEquals(spectra.WeightsOf(i), spectra.WeightsOf(0))) is int other and > 0)
        {
            throw new InvalidInputException(
                $"{sky.Maps[other].Name}: its mask is not that of {sky.Maps[0].Name}, so the two see different foregrounds. "
                + "Measure the spectra with one mask for all channels, inside all their footprints.");
        }

        var modes =
            ModeCounts.Of(spectra.WeightsOf(0), new SplitVariance(spectra.PolarizedSplits, cancellation), spectra.SplitCount);
        ChannelBin[] bins = RequireBins(ChannelBins.Of(spectra, modes, options, calibration: null));
        return new(new MomentFit(bins, sky, options, bright: null, cancellation).Summarize(spectra.Notes), options);
    }

    // A satellite's largest scales can be trusted and its B is known exactly, which a cleaned map makes the most of.
    private static TensorLikelihood ThroughModel(
        IReadOnlyList<PolarizedSky> splits, HealpixMap mask, TensorOptions options, CancellationToken cancellation)
    {
        var sky = PolarizedSky.FromSplits(splits.Select(split => split.WithoutTemperature()));
        SeparationOptions method = SeparationMethods.Default.WithoutSeds with { KeepCommonAngle = options.KeepCommonAngle };
        SeparatedSky cleaned = PolarizedSolver.Fit(sky, method, cancellation: cancellation).Separate(sky, cancellation);
        TensorFit fit = TemplateFit.Of(cleaned.Fields[^1], isAnalyzed: true, mask, options, cancellation);
        Note route = Note.Choice("tensor-route", "to clean the maps first, since they cover the whole sky");
        IEnumerable<Note> warnings = cleaned.Notes.Where(note => note.Severity == NoteSeverity.Warning);
        return new(fit with { Notes = [route, .. warnings, .. fit.Notes] }, options);
    }

    private static SkyDescription RequireChannels(SkyDescription sky)
    {
        int unknown = sky.Channels.ToList().FindIndex(channel => channel.Frequency is null);
        int frequencies = sky.Channels.Select(channel => channel.Frequency?.Gigahertz).Distinct().Count();
        string? problem =
            unknown >= 0
                ? $"{sky.Maps[unknown].Name}: its frequency is not known, and the SEDs need it. Give it (`Channel.Frequency`)"
            : !sky.Resolution.HasBeams ? "r depends on the channels' beams. Give them (`Beam`); 0 means none"
            : sky.Unit is null ? "r depends on the maps' unit, and they state none. Give it (`Channel.Unit`)"
            : frequencies < MinFrequencies
                ? $"The CMB, dust and synchrotron need {MinFrequencies} frequencies or more, not {frequencies}. Add channels"
            : null;
        return problem is null ? sky : throw new InvalidInputException($"{problem}.");
    }

    private static ChannelBin[] RequireBins(ChannelBin[] bins) => bins.Length >= 2 * MinBins
        ? bins
        : throw new InvalidInputException(
            $"Only {bins.Length / 2} bins are carried by three channels, and r needs {MinBins}. Widen the range of ell, "
            + "and check the beams and the transfer functions.");

    private static int[] Edges(
        TensorOptions options, SkyDescription sky, double keptFraction, double modeFraction, HealpixMap? mask)
    {
        int lmin = options.Lmin > ChannelBand.FirstMultipole ? options.Lmin : DefaultLmin;
        int lmax = options.Lmax ?? Math.Min(MaxLmax, 2 * sky.Nside);
        int width = options.BinWidth ?? Math.Max(MinBinWidth, (int)Math.Round(WholeSkyBinWidth / Math.Sqrt(modeFraction)));
        return lmax + 1 - lmin >= MinBins * width
            ? [.. MultipoleBin.Even(lmin, lmax, width).Select(bin => bin.Lmin), lmax + 1]
            : throw new InvalidInputException(
                $"{mask?.Origin ?? "the footprint"}: it keeps {PrintableText.Round(100 * keptFraction)} % of the sky, and "
                + $"from ell = {lmin} to {lmax} there are too few bins of {width} to fit r. Keep more sky, or widen the range.");
    }

    // The checks and the calibration with which every separation begins. What they say of the map's bands does not apply.
    private static (ChannelCalibration?, List<Note>) Calibrate(
        ObservedMaps mean, int lmax, TensorOptions options, CancellationToken cancellation)
    {
        lmax = Math.Min(lmax, mean.Description.BandLimit(null));
        SeparationOptions method = SeparationMethods.Default with
        {
            GivenStages = [new GainCalibration()],
            Lmax = lmax,
            KeepCommonAngle = options.KeepCommonAngle,
        };
        FitRecord record = new FieldFit(mean.Components, method, progress: null, cancellation).Record();
        IEnumerable<Note> notes = record.Notes.Where(note => note.Severity != NoteSeverity.Notice && note.Code != "cut-off");
        return (record.Stages.Find<ChannelCalibration>(), [.. notes]);
    }
}
