using System.Globalization;
using System.Text.RegularExpressions;

namespace Hgmca.Simulation;

/// <summary>A simulated sky as a folder of FITS maps, each named for its component and its frequency.</summary>
internal static partial class SkyFolder
{
    public const string Total = "sky";
    public const string Cmb = "cmb";
    public const string Noise = "noise";
    public const string Offsets = "offsets";

    private const string MaskFile = "mask.fits";

    public static string[] Splits { get; } = ["half1", "half2"];

    /// <summary>The names of all components, once those of the foregrounds are known to suit files.</summary>
    public static string[] CheckedNames(IEnumerable<string> foregrounds, bool hasNoise)
    {
        string[] names = [Cmb, .. foregrounds, Noise, Total];
        string? bad = names.FirstOrDefault(name => !ChannelFile().IsMatch($"{name}_1GHz.fits") || names.Count(name.Equals) > 1);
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

        foreach ((int index, InstrumentChannel channel) in sky.Instrument.Channels.Index())
        {
            foreach (string name in (string[])[Total, .. sky.HasSplits ? Splits : [], .. components ? sky.ComponentNames : []])
            {
                // The channel's noise level is not that of a split, and two splits show their own.
                IEnumerable<FitsCard> cards = CardsOf(channel, polarized).Where(card =>
                    !(sky.HasSplits && Splits.Contains(name))
                    || card.Keyword is not (SkyFiles.NoiseKeyword or SkyFiles.PolarizationNoiseKeyword));
                files[FormattableString.Invariant($"{name}_{channel.Frequency.Gigahertz:000.############}GHz.fits")] =
                    path => Write(sky.MapsOf(name, index, polarized, cancellation), path, [.. cards]);
            }
        }

        // A pattern such as sky_*.fits would mix such a map with ours.
        return ChannelFiles(folder).FirstOrDefault(file => !files.ContainsKey(Path.GetFileName(file.Path))).Path is { } stray
            ? throw new InvalidInputException($"{stray}: this map belongs to another sky. Remove it, or choose another folder.")
            : files;

        void Write(HealpixMap[] maps, string path, FitsCard[] cards) =>
            FitsMapWriter.Write(maps, path, new() { Cards = cards }, cancellation);
    }

    public static SimulatedSky Read(string folder, CancellationToken cancellation)
    {
        ILookup<string, (string Path, string Name, double Gigahertz)> byName = ChannelFiles(folder).ToLookup(file => file.Name);
        if (!byName.Contains(Total))
        {
            throw new InvalidInputException(
                $"{folder}: it holds no maps such as sky_090GHz.fits. Give the folder of a simulation.");
        }

        foreach (IGrouping<string, (string Path, string Name, double Gigahertz)> files in byName)
        {
            if (!files.Select(file => file.Gigahertz).SequenceEqual(byName[Total].Select(file => file.Gigahertz)))
            {
                throw new InvalidInputException(
                    $"{folder}: its {files.Key} maps are not at the frequencies of its sky maps. Complete them, or remove them.");
            }
        }

        string truth = Path.Combine(folder, SimulatedSky.TruthFile), mask = Path.Combine(folder, MaskFile);
        var instrument = new Instrument(byName[Total].Select(file => ReadChannel(file.Path, file.Gigahertz)));
        string[] splits = Splits.All(byName.Contains) ? Splits : [];
        HealpixMap[] cmb = ReadColumns(truth, FitsMapReader.HasStokes(truth, cancellation), cancellation);
        return new(
            instrument,
            cmb,
            SkyFiles.ChannelIn(HeaderOf(truth)).Beam?.Fwhm,
            File.Exists(mask) ? HealpixMap.ReadFits(mask, null, cancellation) : null,
            [.. byName.Select(files => files.Key).Except([Total, .. splits]).OrderBy(name => (name != Cmb, name == Noise))],
            (name, channel, polarized, stop) => ReadColumns(byName[name].ElementAt(channel).Path, polarized, stop),
            [.. byName[Total].Select(file => ReadColumns(file.Path, polarized: cmb.Length > 1, cancellation))])
        {
            HasSplits = splits.Length > 0,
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

    private static InstrumentChannel ReadChannel(string path, double gigahertz)
    {
        FitsHeader header = HeaderOf(path);
        Channel stated = SkyFiles.ChannelIn(header);
        return Frequency.IsAllowed(gigahertz)
            ? FlawCards.Read(header, Frequency.FromGigahertz(gigahertz)) with
            {
                Fwhm = stated.Beam?.Fwhm ?? default,
                NoiseMicrokelvinArcminutes = stated.NoiseMicrokelvinArcminutes ?? 0,
                PolarizationNoiseMicrokelvinArcminutes = stated.PolarizationNoiseMicrokelvinArcminutes,
            }
            : throw new InvalidInputException($"{path}: the frequency in its name is out of range. Rename it.");
    }

    private static IEnumerable<(string Path, string Name, double Gigahertz)> ChannelFiles(string folder) =>
        from path in Directory.Exists(folder) ? Directory.GetFiles(folder).Order(StringComparer.Ordinal).ToArray() : []
        let match = ChannelFile().Match(Path.GetFileName(path))
        where match.Success
        let gigahertz = double.Parse(match.Groups[2].Value, CultureInfo.InvariantCulture)
        orderby gigahertz
        select (path, match.Groups[1].Value, gigahertz);

    [GeneratedRegex(@"^([a-z0-9-]+)_([0-9]+(?:\.[0-9]+)?)GHz\.fits$")]
    private static partial Regex ChannelFile();
}
