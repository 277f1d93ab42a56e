using System.Text;
using System.Text.RegularExpressions;

namespace Hgmca.Cli;

/// <summary>
/// The libraries name their own settings between backquotes, as in `Channel.Unit` or `Channel.BadValue = 0`. This says them as
/// they are typed on the command line.
/// </summary>
internal static partial class Flags
{
    private static readonly Dictionary<string, string> s_bySetting = new()
    {
        ["Angle.FromArcminutes"] = "--fwhm",
        ["BandpowerOptions.Spectra"] = "--spectra",
        ["Bandpowers.ReadTheory"] = "--camb",
        ["Beam"] = "--fwhm",
        ["Beam.Read"] = "--beam",
        ["CalibrationMode.Warn"] = "--no-calibrate",
        ["CarMap.ReadFits"] = "'hgmca convert'",
        ["CatalogReadOptions.Columns"] = "--catalog-columns",
        ["CatalogReadOptions.Extension"] = "--catalog-extension",
        ["CatalogReadOptions.Frame"] = "--catalog-frame",
        ["Channel.BadValue"] = "--bad-value",
        ["Channel.Frequency"] = "--freq",
        ["Channel.Lmax"] = "--channel-lmax",
        ["Channel.Lmin"] = "--channel-lmin",
        ["Channel.NoiseMicrokelvinArcminutes"] = "--noise-level",
        ["Channel.PolarizationAngle"] = "--pol-angle",
        ["Channel.Transfer"] = "--transfer",
        ["Channel.Unit"] = "--unit",
        ["ChannelNoise.Smoothed"] = "--smoothed-by",
        ["ConversionOptions.Kind"] = "--kind",
        ["FilterSimulations.Channels"] = "--filtered-channels",
        ["FitsReadOptions.Column"] = "--column",
        ["FitsReadOptions.Extension"] = "--extension",
        ["Frequency"] = "--freq",
        ["HarmonicCoefficients.Synthesize"] = "'hgmca convert'",
        ["HealpixMap.MaskToFrame"] = "'hgmca convert --frame'",
        ["HealpixMap.ToFrame"] = "'hgmca convert --frame'",
        ["HealpixMap.WithFrame"] = "the --in-frame of 'hgmca convert' and 'hgmca mask'",
        ["HealpixMap.WithUnit"] = "--unit",
        ["InpaintingOptions.MaxIterations"] = "--max-iterations",
        ["InstrumentChannel.Fwhm"] = "--beams or --fwhm",
        ["KeepCommonAngle"] = "--keep-common-angle",
        ["MasterOptions.PureB"] = "--pure-b",
        ["InstrumentChannel.NoiseMicrokelvinArcminutes"] = "--noise or --noise-level",
        ["Overwrite"] = "--overwrite",
        ["PolarizedSky"] = "--pol",
        ["ReferenceChannel"] = "--reference-channel",
        ["ReportOptions.Errors"] = "--error",
        ["ReportOptions.Foregrounds"] = "--components",
        ["ReportOptions.Spectra"] = "--spectrum",
        ["SimulationOptions.SplitCount"] = "--split-count",
        ["SimulationOptions.Splits"] = "--splits",
        ["SkyOptions.Frame"] = "--frame",
        ["SkyOptions.OutputBeam"] = "--out-fwhm",
        ["SkyOptions.PixelWindow"] = "--pixel-windows",
        ["SkyOptions.Remove"] = "--remove",
        ["SpectrumFiles.AddTheory"] = "--camb",
        ["bandpass extension"] = "--bandpass-extension",
        ["beam extension"] = "--beam-extension",
        ["chosen"] = "--camb-field",
        ["method"] = "--method",
        ["noiseSpectra"] = "--noise-maps",
        ["reference-channel"] = "--reference-channel",
        ["rms"] = "--noise-rms",
    };

    /// <summary>A text of the libraries, with flags for the settings that it names.</summary>
    public static string In(string text) => Setting().Replace(text, match => FlagOf(match.Groups["name"].Value) is { } flag
        ? $"{flag} {match.Groups["value"].Value}".TrimEnd()
        : match.Value);

    /// <summary>The words of the warnings and the notices among some notes.</summary>
    public static string[] ToWarnings(this IEnumerable<Note> notes) =>
    [
        .. notes.Where(note => note.Severity is NoteSeverity.Notice or NoteSeverity.Warning).Select(note => In(note.Message))
            .Distinct(),
    ];

    /// <summary>Writes a report that says the same.</summary>
    public static void WriteWithFlags(this HtmlReport page, string path, bool overwrite = false) =>
        AtomicFile.Write(path, overwrite, stream => stream.Write(Encoding.UTF8.GetBytes(In(page.ToHtml()))));

    private static string? FlagOf(string name) => s_bySetting.GetValueOrDefault(name)
        ?? (SeparationMethods.Settings.Any(setting => setting.Name == name) ? $"--{name}" : null);

    [GeneratedRegex(@"`(?<name>[A-Za-z.-]+( extension)?)( = (?<value>[\w.+-]+))?`")]
    private static partial Regex Setting();
}
