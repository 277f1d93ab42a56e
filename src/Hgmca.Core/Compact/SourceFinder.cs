using static System.FormattableString;
using static Hgmca.Core.SourceTuning;

namespace Hgmca.Core;

/// <summary>Looks for a temperature sky's compact sources, and decides whether to remove them.</summary>
/// <param name="sky">The sky.</param>
/// <param name="band">Its first band, which has every channel.</param>
/// <param name="constraints">What the amplitudes must be blind to.</param>
/// <param name="catalog">The user's catalogue, if any.</param>
internal sealed class SourceFinder(MultiFrequencySky sky, ChannelBand band, Constraints constraints, SourceCatalog? catalog)
{
    private readonly int _nside = PatchLayout.LeanNside(sky.Nside, band.Lmax);

    /// <summary>What was decided and why, and what is doubtful.</summary>
    public List<Note> Notes { get; } = [.. Note.OfFile(catalog?.Warnings)];

    private int Lmax => Math.Min(band.Lmax, SphericalHarmonics.DefaultLmax(_nside));

    /// <returns>Null if the sky cannot be searched, or has none.</returns>
    /// <exception cref="InvalidInputException">The catalogue is too long, or its frame is unknown.</exception>
    public SourceSubtraction? Find(IReadOnlyList<HarmonicCoefficients> channels, bool hasRoom, CancellationToken cancellation)
    {
        double pixel = new HealpixGrid(_nside).PixelSize.Radians;
        double variance = sky.OutputBeam is null ? VarianceOf(FirstWidth * pixel) : 0;
        SourceProfile profile = ProfileWith(variance);
        if (Obstacle(profile) is { } obstacle)
        {
            if (catalog is not null)
            {
                Notes.Add(Note.Warning("catalog-unused", null, $"the catalogue of sources is not used, since {obstacle}."));
            }
            else if (sky.Description is { HasFrequencies: true, HasLikeChannels: false })
            {
                Notes.Add(Note.Choice("compact-sources", $"no search for compact sources: {obstacle}"));
            }

            return null;
        }

        IReadOnlyList<SkyDirection> positions = Positions();
        using var scratch = new Scratch();
        Memory<double>[] maps = scratch.TakeRows<double>(channels.Count, (int)profile.Grid.PixelCount);
        for (int attempt = 1; ; attempt++)
        {
            SourceSubtraction.Filter(channels, profile, maps, cancellation);
            var search = new SourceSearch(sky, maps, profile, LevelFor(profile), constraints, cancellation);
            (FoundSource[] sources, double leak) = search.Run(positions, (-variance, VarianceOf(MaxWidth * pixel) - variance));
            variance += search.Widening;
            if (attempt == MaxSearches || Math.Abs(search.Widening) < Math.Pow(Mismatch * profile.Core, 2)
                || LevelFor(profile = ProfileWith(variance)) == 0)
            {
                double[] window = [.. search.Profile.Beam.Select((beam, l) => beam * band.Window[l] * band.Window[l])];
                sources = Decide(sources, leak, hasRoom);
                return sources is [] ? null : new(search.Profile, window, sources);
            }
        }
    }

    private static double VarianceOf(double fwhm) => Math.Pow(Beam.SigmaOf(Angle.FromRadians(fwhm)), 2);

    private string? Obstacle(SourceProfile profile) =>
        !sky.Description.HasFrequencies ? "a source's spectrum needs the channels' frequencies. Give them (`Channel.Frequency`)"
        : !sky.Description.HasLikeChannels ? "the channels differ in footprint or filter"
        : !constraints.PreservesCmb ? "the result is not the CMB"
        : constraints.DegreesOfFreedom == 0 ? "the known spectra leave no difference between the channels"
        : LevelFor(profile) == 0 ? "the maps are too coarse to tell a source from its surroundings"
        : null;

    // A beam that is stated may be wider in the maps, by their pixel window or by an error.
    private SourceProfile ProfileWith(double variance)
    {
        Beam widest = sky.Options.Channels.Select(channel => channel.Beam ?? Beam.None).MaxBy(beam => beam.Fwhm.Radians)!;
        return SourceProfile.Matched(Widened(sky.Description.Resolution.Output), Widened(widest), _nside);

        double[] Widened(Beam beam) => [.. beam.ToWindow(Lmax).Select((gain, l) => gain * SourceProfile.Gaussian(l, variance))];
    }

    private int LevelFor(SourceProfile profile)
    {
        double area = Math.Max(CoresPerPatch, CoresPerChannel * sky.ChannelCount) * profile.Core * profile.Core;
        return Enumerable.Range(0, PatchLayout.DeepestLevel(_nside) + 1)
            .LastOrDefault(level => 4 * Math.PI / PatchTree.PatchCount(level) >= area);
    }

    private IReadOnlyList<SkyDirection> Positions()
    {
        if (catalog?.Positions.Count > MaxSources)
        {
            throw new InvalidInputException(
                $"{catalog.Name}: it has {catalog.Positions.Count} sources, and a fit takes {MaxSources}. Keep the brightest.");
        }

        if (catalog is not null && sky.Frame == CoordinateFrame.Unknown && catalog.Frame != CoordinateFrame.Unknown)
        {
            Notes.Add(Note.Warning(
                "frame-assumed", null,
                "the maps state no frame, so the catalogue of sources is matched to them as if they were Galactic."));
            return catalog.ToFrame(CoordinateFrame.Galactic).Positions;
        }

        return catalog?.ToFrame(sky.Frame).Positions ?? [];
    }

    private FoundSource[] Decide(FoundSource[] sources, double leak, bool hasRoom)
    {
        // A few of any list of positions pass the threshold by chance.
        int seen = sources.Count(source => source is { IsGiven: true, Significance: >= ThresholdOfGiven });
        bool catalogFits = seen > catalog?.Positions.Count / 100, isWorthwhile = leak >= MinLeak || catalogFits;
        if (catalog is not null && !catalogFits)
        {
            Notes.Add(Note.Warning(
                "catalog-unseen", null,
                $"{catalog.Name}: the maps show only {seen} of its {catalog.Positions.Count} sources. Check both frames.",
                ("seen", seen), ("given", catalog.Positions.Count)));
        }

        if (isWorthwhile && !hasRoom)
        {
            Notes.Add(Note.Warning(
                "sources-kept", null,
                "there is too little memory to remove the compact sources, so they are left to the weights."));
        }
        else if (sources.Length > 0)
        {
            int removed = isWorthwhile ? sources.Count(source => source.IsRemoved) : 0;
            Notes.Add(Note.Choice(
                "compact-sources",
                isWorthwhile
                    ? Invariant($"to remove {removed} of {sources.Length} compact sources: they would add {leak:F0} to ")
                        + "chi-squared"
                    : Invariant($"to leave {sources.Length} compact sources to the weights: they add only {leak:F0} to ")
                        + "chi-squared",
                ("found", sources.Length), ("removed", removed), ("chi2", leak)));
        }

        return isWorthwhile && hasRoom ? sources : [.. sources.Select(source => source with { IsRemoved = false })];
    }
}
