using System.ComponentModel;
using System.Text.RegularExpressions;

namespace Hgmca.Core;

/// <summary>
/// What the headers and the names of a folder's maps tell of its channels. Whatever they leave in doubt is null or empty.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed partial class ChannelInventory
{
    /// <summary>Reads the headers.</summary>
    /// <exception cref="InvalidInputException">The folder has no map that could be a channel, or a header is damaged.</exception>
    public ChannelInventory(string folder, CancellationToken cancellation = default)
    {
        string[] candidates = ChannelFolder.Find(folder, cancellation).Paths;
        bool isSimulated = candidates.Length > 1 && candidates.All(ChannelFolder.IsSimulated);
        MapFile[] files =
        [
            .. from path in ChannelFolder.FitsFilesIn(folder)
               where FileContents.Of(path, cancellation) is FileContent.Map or FileContent.Harmonics
               select new MapFile(path, SkyFile.Describe(path, new(), stokes: false, cancellation)[0]),
        ];
        MapFile[] signals = Array.FindAll(files, file => candidates.Contains(file.Path) && file.Kind == MapKind.Signal);
        MapFile[] splits = Array.FindAll(files, file => file is { Split: not null, Kind: MapKind.Signal });
        MapFile[] wholes = Array.FindAll(signals, file => file.Split is null && !NoiseName().IsMatch(file.Name));

        MapFile[][] family = FirstFamily(splits);
        MapFile[] channels = wholes.Length > 1 ? wholes : family is [var first, ..] ? first : signals;
        channels = channels.All(file => file.Gigahertz is not null) ? [.. channels.OrderBy(file => file.Gigahertz)] : channels;
        if (channels is [])
        {
            throw new InvalidInputException($"{folder}: none of its maps is a channel, by its name and header. Check the path.");
        }

        // The splits of a simulation without noise are equal, and tell nothing.
        MapFile?[][] bySplit = [.. family.Select(split => Match(split, channels))];
        bool areEqual = isSimulated && channels.Any(file => file is { IsOurs: true, Stated.NoiseMicrokelvinArcminutes: null });
        bySplit = areEqual || bySplit.Any(split => split.Contains(null)) ? [] : bySplit;
        MapFile?[] hits = Match(Unsplit(MapKind.Hits, MapKind.Weight, MapKind.InverseVariance, MapKind.Variance), channels);
        MapFile?[] rms = Match(Unsplit(MapKind.Rms), channels);
        rms = bySplit is [] && !rms.Contains(null) ? rms : new MapFile?[channels.Length];
        Channels = [.. channels.Select(Describe)];
        HashSet<string?> used = [.. Channels.SelectMany(entry => entry.Splits.Concat([entry.Map, entry.Hits, entry.NoiseRms]))];
        Masks = [.. files.Where(file => file.Kind == MapKind.Mask).Select(file => file.Path)];
        Unused = isSimulated ? [] : [.. files.Select(file => file.Path).Where(path => !used.Contains(path)).Except(Masks)];

        IEnumerable<MapFile> Unsplit(params MapKind[] kinds) =>
            files.Where(file => file.Split is null && kinds.Contains(file.Kind));

        InventoryChannel Describe(MapFile file, int i)
        {
            MapFile[] parts = [.. bySplit.Select(split => split[i]!)];
            return new()
            {
                Map = parts.Contains(file) ? null : file.Path,
                Splits = [.. parts.Select(part => part.Path)],
                Hits = file.Beside("HITSFILE") ?? hits[i]?.Path,
                NoiseRms = rms[i]?.Path,
                Transfer = file.Beside(HeaderChecks.TransferFileKeyword),
                Gigahertz = file.Gigahertz,
                FwhmArcminutes = file.Stated.Beam?.Fwhm.Arcminutes,
                Units = [.. parts.Prepend(file).Select(part => part.Description.Unit).Distinct()],
                Frame = file.Description.Frame,
                HasStokes = HasStokes(file.Path),
                Cards = file.IsOurs ? [] : [.. file.Description.Header.Cards().Where(card => Hint().IsMatch(card.Keyword))],
            };
        }

        bool HasStokes(string path) =>
            new ChannelFile(path, cancellation: cancellation) is { Lmax: null } file && file.HasStokes(cancellation);
    }

    /// <summary>The channels, by frequency if all have one, and otherwise by name.</summary>
    public IReadOnlyList<InventoryChannel> Channels { get; }

    /// <summary>The paths of any masks.</summary>
    public IReadOnlyList<string> Masks { get; }

    /// <summary>The paths of the other maps that belong to no channel. A simulation's components are not listed.</summary>
    public IReadOnlyList<string> Unused { get; }

    /// <summary>For each channel the one file that is plainly its own, or null.</summary>
    private static MapFile?[] Match(IEnumerable<MapFile> files, MapFile[] channels)
    {
        ILookup<MapFile?, MapFile> byChannel = files.ToLookup(ChannelOf);
        return [.. channels.Select(channel => byChannel[channel].ToArray() is [var only] ? only : null)];

        // Among channels of one frequency, or of none, a word of the name must decide. Those that several have cannot.
        MapFile? ChannelOf(MapFile file)
        {
            MapFile[] alike = Array.FindAll(channels, channel => file.Gigahertz is null || channel.Gigahertz == file.Gigahertz);
            return alike is [var only] ? only
                : Array.FindAll(alike, channel => channel.Words.IsSubsetOf(file.Words)) is [var named] ? named
                : file.Words.Select(word => Array.FindAll(alike, channel => channel.Words.Contains(word)))
                    .Where(owners => owners.Length == 1).Select(owners => owners[0]).Distinct().ToArray() is [var owner] ? owner
                : null;
        }
    }

    /// <summary>The files of each split of one family. Half missions and odd and even rings split the same data.</summary>
    private static MapFile[][] FirstFamily(MapFile[] splits)
    {
        IEnumerable<MapFile> family = splits.GroupBy(file => FamilyOf(file.Split!))
            .FirstOrDefault(group => group.DistinctBy(file => file.Split).Count() > 1) ?? Enumerable.Empty<MapFile>();
        return [.. family.GroupBy(file => file.Split!).OrderBy(split => split.Key.Length).Select(split => split.ToArray())];
    }

    private static string FamilyOf(string split) =>
        split is "odd" or "even" ? "parity" : string.Concat(split.Where(char.IsLetter));

    [GeneratedRegex(
        "(?<![a-z])(?:(?:half-?mission|ringhalf|half|split|detset|set|year|yr|hm|hr|ds)[-_]?[0-9]{1,2}"
        + "(?![0-9]|[.p][0-9]+[gm]hz|[gm]hz)|(?:odd|even)(?=ring|[^a-z]))")]
    private static partial Regex SplitName();

    [GeneratedRegex("(?<![a-z])noise(?![a-z])")]
    private static partial Regex NoiseName();

    [GeneratedRegex("^(FREQ|FREQUENC|RESTFRE?Q|BAND|FWHM|BEAM|BEAMSIZE|BMAJ|RESOLUTN)$")]
    private static partial Regex Hint();

    [GeneratedRegex("[a-z0-9]+")]
    private static partial Regex Word();

    private sealed class MapFile
    {
        public MapFile(string path, MapDescription description)
        {
            (Path, Description, Name) = (path, description, System.IO.Path.GetFileName(path).ToLowerInvariant());
            (IsOurs, Stated) = (SoftwareVersion.Wrote(description.Header), SkyFiles.ChannelIn(description.Header));
            Split = SplitName().Match(Name) is { Success: true } match ? match.Value : null;
            Words = [.. Word().Matches(SplitName().Replace(Name, "")).Select(word => word.Value)];
            Kind = description.Kind != MapKind.Signal ? description.Kind : MapKinds.InName(System.IO.Path.GetFileName(path));

            // Other software's FREQ may be in any unit, unless its comment or the file's name bears it out.
            (FitsHeader header, string key) = (description.Header, SkyFiles.FrequencyKeyword);
            bool saysGigahertz = header.CommentOf(key).Contains("GHz", StringComparison.OrdinalIgnoreCase);
            bool isBorneOut = FitsHeader.TryParseNumber(header.Text(key) ?? "", out double card) && Frequency.IsAllowed(card)
                && (saysGigahertz || FileNames.Candidates(path).Contains(card));
            Gigahertz = Stated.Frequency?.Gigahertz ?? FileNames.Gigahertz(path) ?? (isBorneOut ? card : null);
        }

        public string Path { get; }

        public string Name { get; }

        public MapDescription Description { get; }

        public bool IsOurs { get; }

        public Channel Stated { get; }

        public string? Split { get; }

        public HashSet<string> Words { get; }

        public MapKind Kind { get; }

        public double? Gigahertz { get; }

        /// <summary>The file of its folder that a card of ours names, or null.</summary>
        public string? Beside(string keyword) => IsOurs && Description.Header.Text(keyword) is { } name
            ? System.IO.Path.Combine(System.IO.Path.GetDirectoryName(Path)!, System.IO.Path.GetFileName(name))
            : null;
    }
}
