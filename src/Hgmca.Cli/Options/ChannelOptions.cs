namespace Hgmca.Cli;

/// <summary>What describes each channel: lists on the command line, over the entries of a run file.</summary>
internal sealed class ChannelOptions
{
    public const string MapKey = "map", SplitsKey = RunFile.SplitsKey, HitsKey = "hits";

    // 180°.
    public const double MaxArcminutes = 10_800;

    private static readonly (string Key, string Name, string HelpName, string Description)[] s_lists =
    [
        ("unit", "--unit", "U", $"Units, in place of the headers': {TemperatureUnits.Examples}."),
        ("freq", "--freq", "GHZ", "Nominal frequencies, for foregrounds, SZ maps and units that are not thermodynamic."),
        ("bandpass", "--bandpass", "FILE", "Tables of frequency and transmission, through which units are converted."),
        ("bandpass-extension", "--bandpass-extension", "NAME", "Their FITS extensions. Default: those of --freq, or the first."),
        ("column", "--column", "NAME", "The maps' columns, by name or number from 1; with --pol, as in Q+U. Default: the first."),
        ("extension", "--extension", "NAME", "The maps' extensions, by name or by number from 1. Default: the first map."),
        ("bad-value", "--bad-value", "V", "A value that marks unobserved pixels, such as 0, besides NaN and UNSEEN."),
        ("fwhm", "--fwhm", "ARCMIN", "Gaussian beams. Default: the maps share one beam."),
        ("beam", "--beam", "FILE", "Beams as text or FITS tables of B(ell)."),
        ("beam-extension", "--beam-extension", "NAME", "Their FITS extensions. Default: those of --freq, or the first."),
        ("beam-column", "--beam-column", "NAME", "Their columns. Default: the first after ell."),
        ("transfer", "--transfer", "FILE", "Transfer functions: the factor on a_lm that filters leave. 'none' skips a channel."),
        ("transfer-column", "--transfer-column", "NAME", "Their columns. Default: the first after ell."),
        ("lmin", "--channel-lmin", "L", "The first multipole at which each map can be trusted."),
        ("lmax", "--channel-lmax", "L", "The maps' own band limits."),
        ("pol-angle", "--pol-angle", "DEG", "Known errors of the polarisation angles: a map has Q + iU times exp(2i x angle)."),
        ("noise", "--noise-level", "LEVEL", "White noise in uK_CMB.arcmin. Default: measured from the data where needed."),
        ("pol-noise", "--pol-noise-level", "LEVEL", "The same in each of Q and U. Default: sqrt(2) x --noise-level."),
        (HitsKey, "--hits", "FILE", "Maps of hits, inverse variance or variance. They weight the fit, and shape the noise."),
        ("hits-column", "--hits-column", "NAME", "Their columns. Default: the first."),
    ];

    // The keys of a channel's maps: its own, its splits, and its noise.
    private static readonly string[] s_maps = [MapKey, "first", "second", "noise-rms"];

    // The keys of the other files that describe it.
    private static readonly string[] s_files = ["beam", "bandpass", "transfer", HitsKey];

    // What only some channels have, so that a list or a run file may say "none" of the others.
    private static readonly string[] s_optional = ["transfer", "lmin", "pol-angle", HitsKey];

    private readonly Dictionary<string, Option<string>> _lists;

    /// <param name="withResolution">Whether to offer beams, band limits and noise, besides what reads and converts a map.</param>
    /// <param name="withHits">Whether to offer hit maps too, which only a fit uses.</param>
    public ChannelOptions(bool withResolution, bool withHits = false) => _lists = s_lists
        .TakeWhile(list => (withResolution || list.Key != "fwhm") && (withHits || list.Key != HitsKey))
        .ToDictionary(list => list.Key, list => CommonOptions.Input(list.Name, list.Description, $"{list.HelpName},..."));

    /// <summary>The keys of a channel in a run file.</summary>
    public static IReadOnlyList<string> Keys { get; } = [.. s_maps, SplitsKey, .. s_lists.Select(list => list.Key)];

    public Option[] All => HelpGroup.Channels.With([.. _lists.Values]);

    /// <summary>The options that mean something only for Q and U.</summary>
    public Option[] OfPolarization => [_lists["pol-noise"], _lists["pol-angle"]];

    /// <summary>The files that a channel's settings name.</summary>
    public static IEnumerable<string> PathsIn(Dictionary<string, Setting> settings) =>
        s_maps.Concat(s_files).Select(key => Given(settings, key)?.AsPath()).OfType<string>().Concat(SplitsIn(settings));

    /// <summary>The splits that a run file lists for a channel. A pattern stands for its matches.</summary>
    public static string[] SplitsIn(Dictionary<string, Setting> settings) => settings.GetValueOrDefault(SplitsKey) is { } list
        ? [.. list.Items.SelectMany(item => FilePatterns.Files(item).DefaultIfEmpty(item.AsPath()))]
        : [];

    /// <summary>A channel's setting; null if it has none, or says "none".</summary>
    public static Setting? Given(IReadOnlyDictionary<string, Setting> settings, string key) =>
        settings.GetValueOrDefault(key) is { } setting
        && !(s_optional.Contains(key) && setting.Text.Equals("none", StringComparison.OrdinalIgnoreCase))
            ? setting
            : null;

    /// <summary>Lays the settings of a channel over what is already known of it.</summary>
    /// <exception cref="InvalidInputException">A value, or a file that one names, cannot be used.</exception>
    public static Channel Amend(Channel channel, IReadOnlyDictionary<string, Setting> settings)
    {
        if (Get("beam") is { } both && Get("fwhm") is not null)
        {
            throw new InvalidInputException($"{both.Place} is given for a channel that has a FWHM too. Give one of them.");
        }

        Frequency? frequency = Get("freq")?.AsNumber(Frequency.MinGigahertz, Frequency.MaxGigahertz) is double gigahertz
            ? Frequency.FromGigahertz(gigahertz)
            : channel.Frequency;
        return channel with
        {
            Unit = Get("unit")?.Text ?? channel.Unit,
            Frequency = frequency,
            Bandpass = Get("bandpass") is { } bandpass
                ? InstrumentFiles.ReadBandpass(bandpass.AsPath(), frequency, Get("bandpass-extension")?.Text)
                : channel.Bandpass,
            Beam = Get("beam") is { } beam ? InstrumentFiles.ReadBeam(beam.AsPath(), frequency, Choice("beam-", new()))
                : Get("fwhm")?.AsNumber(0, MaxArcminutes) is double arcminutes ? Beam.Gaussian(Angle.FromArcminutes(arcminutes))
                : channel.Beam,
            Transfer = Get("transfer") is { } transfer
                ? TransferFunction.Read(transfer.AsPath(), Choice("transfer-", new()))
                : channel.Transfer,
            Lmin = Get("lmin")?.AsNumber(0, HarmonicCoefficients.MaxLmax) ?? channel.Lmin,
            PolarizationAngle =
                Get("pol-angle")?.AsNumber(-180.0, 180.0) is double degrees
                    ? Angle.FromDegrees(degrees)
                    : channel.PolarizationAngle,
            Lmax = Get("lmax")?.AsNumber(2, HarmonicCoefficients.MaxLmax) ?? channel.Lmax,
            NoiseMicrokelvinArcminutes = Level("noise") ?? channel.NoiseMicrokelvinArcminutes,
            PolarizationNoiseMicrokelvinArcminutes = Level("pol-noise") ?? channel.PolarizationNoiseMicrokelvinArcminutes,
            BadValue = Get("bad-value")?.AsNumber(double.MinValue, double.MaxValue) ?? channel.BadValue,
            Fits = Choice("", channel.Fits),
        };

        Setting? Get(string key) => Given(settings, key);

        double? Level(string key) => Get(key)?.AsNumber(Channel.MinNoise, Channel.MaxNoise);

        FitsReadOptions Choice(string prefix, FitsReadOptions otherwise) => new()
        {
            Extension = Get($"{prefix}extension")?.Text ?? otherwise.Extension,
            Column = Get($"{prefix}column")?.Text ?? otherwise.Column,
        };
    }

    /// <summary>Each channel's settings, over a run file's entries if there are any. An empty entry sets nothing.</summary>
    /// <exception cref="InvalidInputException">A list has another length.</exception>
    public Dictionary<string, Setting>[] Read(ParseResult parsed, int count, IReadOnlyList<Dictionary<string, Setting>> entries)
    {
        Dictionary<string, Setting>[] channels = [.. Enumerable.Range(0, count).Select(_ => new Dictionary<string, Setting>())];
        foreach ((string key, Option<string> option) in _lists.Where(list => parsed.Has(list.Value)))
        {
            string[] texts = CommonOptions.ForEachChannel(option, Split(key, parsed.GetRequiredValue(option)), count);
            foreach ((int i, string text) in texts.Index().Where(entry => entry.Item.Length > 0))
            {
                channels[i][key] = new(text, option.Name);
            }
        }

        foreach ((Dictionary<string, Setting> typed, Dictionary<string, Setting> entry) in channels.Zip(entries))
        {
            bool hasBeam = typed.ContainsKey("beam") || typed.ContainsKey("fwhm");
            entry.Where(pair => !(hasBeam && IsBeam(pair.Key))).ToList().ForEach(pair => typed.TryAdd(pair.Key, pair.Value));
        }

        foreach ((string key, Option<string> option) in _lists.Where(list => parsed.Has(list.Value)))
        {
            if (key.Split('-') is [var file, _] && s_files.Contains(file)
                && !channels.Any(settings => settings.ContainsKey(file)))
            {
                parsed.RequireFor(_lists[file], option);
            }
        }

        return channels;

        static bool IsBeam(string key) => key is "fwhm" or "beam" or "beam-extension" or "beam-column";
    }

    // A unit may hold a comma, as in "mK, thermodynamic".
    private static string[] Split(string key, string list)
    {
        var texts = new List<string>();
        foreach (string text in s_files.Contains(key) ? CommonOptions.SplitFiles(list) : TypedText.ToList(list))
        {
            if (key == "unit" && texts is [.., { Length: > 0 } last] && text.Length > 0 && TemperatureUnits.IsKnown(last + text))
            {
                texts[^1] = $"{last}, {text}";
            }
            else
            {
                texts.Add(text);
            }
        }

        return [.. texts];
    }
}
