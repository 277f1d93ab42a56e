using System.Globalization;
using System.Text.RegularExpressions;

namespace Hgmca.Simulation;

/// <summary>A simulated sky as a folder of FITS maps, each named for its component, its telescope and its frequency.</summary>
internal static partial class SkyFolder
{
    public const string Total = "sky";
    public const string Cmb = "cmb";
    public const string Noise = "noise";
    public const string Offsets = "offsets";

    private const string MaskFile = "mask.fits";

    public static string FileOf(string name, InstrumentChannel channel) =>
        (channel.Telescope is null ? name : $"{name}_{channel.Telescope}")
        + FormattableString.Invariant($"_{channel.Frequency.Gigahertz:000.############}GHz.fits");

    /// <summary>The names of all components, once those of the foregrounds are known to suit files.</summary>
    public static string[] CheckedNames(IEnumerable<string> foregrounds, bool hasNoise, SplitSet splits)
    {
        string[] names = [Cmb, .. foregrounds, Noise, Total];
        string? bad = names.FirstOrDefault(name =>
            ChannelFile().Match($"{name}_1GHz.fits") is not { Success: true, Groups: [_, _, { Success: false }, _] }
            || names.Concat(splits.Names).Count(name.Equals) > 1);
        return bad is not null
            ? throw new InvalidInputException(
                $"A foreground is named '{bad}'. Give it a name of its own, in lower-case letters, digits and hyphens.")
            : names[..(hasNoise ? ^1 : ^2)];
    }

    /// <summary>The name of each file of a sky, and what writes it to a given path.</summary>
    /// <exception cref="InvalidInputException">The folder holds maps that these would not replace.</exception>
    public static Dictionary<string, Action<string>> FilesOf(
        SimulatedSky sky, string folder, bool components, CancellationToken cancellation)
    {
        bool polarized = sky.Polarization is not null;
        var files = new Dictionary<string, Action<string>>
        {
            [SimulatedSky.TruthFile] = path => Write(sky.Polarization?.Cmb.Columns ?? [sky.Cmb], path, CardsOf(sky.OutputFwhm)),
        };
        if (sky.Mask is { } mask)
        {
            files[MaskFile] = path => mask.WriteFits(path, new() { SinglePrecision = true }, cancellation);
        }

        var queue = new MapQueue(sky.ChannelGroups.First().Length * (polarized ? 3 : 1) * MemoryBudget.MapBytes(sky.Cmb.Nside));
        foreach (int channel in Enumerable.Range(0, sky.Maps.Count))
        {
            AddFile(Total, channel, () => sky.Polarization?.Maps[channel].Columns ?? [sky.Maps[channel]]);
            foreach (string[] splits in sky.Splits.Names.Chunk(sky.ChannelGroups.First().Length))
            {
                AddFiles(splits, [channel]);
            }
        }

        foreach (string name in components ? sky.ComponentNames : [])
        {
            sky.ChannelGroups.ToList().ForEach(group => AddFiles([name], group));
        }

        if (sky.HasRunFile)
        {
            SurveyFiles.AddTo(files, sky, cancellation);
        }

        // A pattern such as sky_*.fits would mix another sky's map with ours, and its run file would misdescribe them.
        IEnumerable<string> gzipped = Directory.Exists(folder) ? Directory.GetFiles(folder, $"{Total}_*GHz.fits.gz") : [];
        IEnumerable<string?> present =
            [.. ChannelFiles(folder).Select(file => file.Path), .. gzipped, SurveyFiles.RunFileIn(folder)];
        return present.OfType<string>().FirstOrDefault(path => !files.ContainsKey(Path.GetFileName(path))) is { } stray
            ? throw new InvalidInputException($"{stray}: this file belongs to another sky. Remove it, or choose another folder.")
            : files;

        void AddFiles(string[] names, int[] channels)
        {
            Func<int, HealpixMap[]> fetch = queue.Add(() => sky.MapsOf(names, channels, polarized, cancellation));
            foreach (int i in Enumerable.Range(0, names.Length * channels.Length))
            {
                AddFile(names[i / channels.Length], channels[i % channels.Length], () => fetch(i));
            }
        }

        void AddFile(string name, int index, Func<HealpixMap[]> fetch)
        {
            // The channel's noise level is not that of a split, and splits show their own.
            InstrumentChannel channel = sky.Instrument.Channels[index];
            IEnumerable<FitsCard> cards = CardsOf(channel, polarized).Where(card =>
                !sky.Splits.Names.Contains(name)
                || card.Keyword is not (SkyFiles.NoiseKeyword or SkyFiles.PolarizationNoiseKeyword));
            files[FileOf(name, channel)] =
                path => Write(fetch(), path, [.. cards, .. sky.HasRunFile ? SurveyFiles.CardsOf(sky, index) : []]);
        }

        void Write(HealpixMap[] maps, string path, FitsCard[] cards) =>
            FitsMapWriter.Write(maps, path, new() { Cards = cards }, cancellation);
    }

    public static SimulatedSky Read(string folder, CancellationToken cancellation)
    {
        ILookup<string, MapFile> byName = ChannelFiles(folder).ToLookup(file => file.Name);
        if (!byName.Contains(Total))
        {
            throw new InvalidInputException(
                $"{folder}: it holds no maps such as sky_090GHz.fits. Give the folder of a simulation.");
        }

        // The files of every name are in one order, from which these places lead to that of the channels.
        (int Place, MapFile File, FitsHeader Header)[] channels =
        [
            .. byName[Total].Select((file, place) => (place, file, Header: HeaderOf(file.Path)))
                .OrderBy(channel => SurveyFiles.PlaceIn(channel.Header)),
        ];
        SplitSet splits = SplitSet.Halves.Names.All(byName.Contains) ? SplitSet.Halves : SurveyFiles.SplitsIn(channels[0].Header);
        foreach (string name in byName.Select(files => files.Key).Union(splits.Names))
        {
            if (!byName[name].Select(file => file.Channel).SequenceEqual(byName[Total].Select(file => file.Channel)))
            {
                throw new InvalidInputException(
                    $"{folder}: its {name} maps are not at the frequencies of its sky maps. Complete them"
                    + (splits.AreCounted && splits.Names.Contains(name) ? "." : ", or remove them."));
            }
        }

        string truth = Path.Combine(folder, SimulatedSky.TruthFile), mask = Path.Combine(folder, MaskFile);
        (HealpixMap?[] hits, TransferFunction?[] transfers) =
            SurveyFiles.Read(folder, Array.ConvertAll(channels, channel => channel.Header), cancellation);
        var instrument = new Instrument(channels.Select((channel, i) => ReadChannel(channel.File, channel.Header) with
        {
            Hits = hits[i] is { } map ? _ => map : null,
            Transfer = transfers[i],
        }));
        HealpixMap[] cmb = ReadColumns(truth, FitsMapReader.HasStokes(truth, cancellation), cancellation);
        return new(
            instrument,
            cmb,
            SkyFiles.ChannelIn(HeaderOf(truth)).Beam?.Fwhm,
            File.Exists(mask) ? HealpixMap.ReadFits(mask, null, cancellation) : null,
            [.. byName.Select(files => files.Key).Except([Total, .. splits.Names]).OrderBy(name => (name != Cmb, name == Noise))],
            (names, wanted, polarized, stop) => names.SelectMany(
                _ => wanted, (name, i) => ReadColumns(byName[name].ElementAt(channels[i].Place).Path, polarized, stop)),
            [.. channels.Select(channel => ReadColumns(channel.File.Path, polarized: cmb.Length > 1, cancellation))])
        {
            Splits = splits,
            Hits = [.. hits],
        };
    }

    private static HealpixMap[] ReadColumns(string path, bool polarized, CancellationToken cancellation) => polarized
        ? StokesMap.ReadFits(path, new() { Column = "I+Q+U" }, cancellation).Columns
        : [HealpixMap.ReadFits(path, null, cancellation)];

    private static FitsCard[] CardsOf(Angle fwhm) =>
        [SoftwareVersion.Creator, SkyFiles.BeamCard(Beam.Gaussian(fwhm), "this map")!];

    private static FitsCard[] CardsOf(InstrumentChannel channel, bool polarized) =>
    [
        .. CardsOf(channel.Fwhm),
        new(SkyFiles.FrequencyKeyword, channel.Frequency.Gigahertz, "[GHz]"),
        new(SkyFiles.NoiseKeyword, channel.NoiseMicrokelvinArcminutes, "[uK_CMB arcmin] white noise of the channel"),
        .. polarized ? [new(SkyFiles.PolarizationNoiseKeyword, channel.PolarizationNoise, "that in Q and in U")] : (FitsCard[])[],
        .. FlawCards.Of(channel),
    ];

    private static FitsHeader HeaderOf(string path) =>
        FitsMapReader.Describe(path, new(), stokes: false, CancellationToken.None)[0].Header;

    private static InstrumentChannel ReadChannel(MapFile file, FitsHeader header)
    {
        Channel stated = SkyFiles.ChannelIn(header);
        return Frequency.IsAllowed(file.Gigahertz)
            ? FlawCards.Read(header, Frequency.FromGigahertz(file.Gigahertz)) with
            {
                Telescope = file.Telescope,
                Fwhm = stated.Beam?.Fwhm ?? default,
                NoiseMicrokelvinArcminutes = stated.NoiseMicrokelvinArcminutes ?? 0,
                PolarizationNoiseMicrokelvinArcminutes = stated.PolarizationNoiseMicrokelvinArcminutes,
            }
            : throw new InvalidInputException($"{file.Path}: the frequency in its name is out of range. Rename it.");
    }

    private static IEnumerable<MapFile> ChannelFiles(string folder)
    {
        MapFile[] files =
        [
            .. from path in Directory.Exists(folder) ? Directory.GetFiles(folder).Order(StringComparer.Ordinal).ToArray() : []
               let match = ChannelFile().Match(Path.GetFileName(path))
               where match.Success
               let gigahertz = double.Parse(match.Groups[3].Value, CultureInfo.InvariantCulture)
               orderby gigahertz
               select new MapFile(path, match.Groups[1].Value, match.Groups[2].Success ? match.Groups[2].Value : null, gigahertz),
        ];

        // A user's dust_smoothed_090GHz.fits names no telescope.
        return files.Where(file =>
            file.Telescope is null || files.Any(sky => sky.Name == Total && sky.Telescope == file.Telescope));
    }

    [GeneratedRegex(@"^([a-z0-9-]+)_(?:([a-z0-9-]{1,40})_)?([0-9]+(?:\.[0-9]+)?)GHz\.fits$")]
    private static partial Regex ChannelFile();

    private sealed record MapFile(string Path, string Name, string? Telescope, double Gigahertz)
    {
        public (string?, double) Channel => (Telescope, Gigahertz);
    }
}
