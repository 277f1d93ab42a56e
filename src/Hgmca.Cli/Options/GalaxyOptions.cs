using System.Globalization;
using static Hgmca.Cli.CommonOptions;

namespace Hgmca.Cli;

/// <summary>The options that describe the foregrounds of a simulation.</summary>
internal sealed class GalaxyOptions
{
    public const string TemplateForm = "FILE@GHZ";
    public const string ParameterForm = "FILE|N";

    private readonly Option<string> _model =
        Choice("--model", "How spectral indices vary, as in PySM; none leaves out the Galaxy. Default: 1.", "1", "2", "none");

    private readonly Option<int?> _seed = Seed("--galaxy-seed", "The seed of the foregrounds. Default: that of --seed.");
    private readonly Option<string> _dust =
        Input("--dust", "Your dust map, and its frequency. --pol takes its Q and U.", TemplateForm);
    private readonly Option<string> _dustIndex = Input("--dust-index", "The dust's beta: a map or a constant.", ParameterForm);
    private readonly Option<string> _dustTemperature = Input("--dust-temperature", "The dust's temperature in K.", ParameterForm);
    private readonly Option<string> _synchrotron = Input("--synchrotron", "Your synchrotron map.", TemplateForm);
    private readonly Option<string> _synchrotronIndex = Input("--synchrotron-index", "Its index, such as -3.", ParameterForm);
    private readonly Option<string> _freeFree = Input("--free-free", "Your free-free map.", TemplateForm);
    private readonly Option<string> _spinningDust = Input("--spinning-dust", "Your spinning-dust map.", TemplateForm);
    private readonly Option<string> _spinningDustPeak = Input("--spinning-dust-peak", "Its peak in GHz.", ParameterForm);

    public Option[] All =>
    [
        _model, _seed, _dust, _dustIndex, _dustTemperature, _synchrotron, _synchrotronIndex, _freeFree, _spinningDust,
        _spinningDustPeak,
    ];

    public Galaxy? Read(ParseResult parsed, CommandContext context, int defaultSeed, bool polarized)
    {
        if (parsed.GetValue(_model) == "none")
        {
            return All.Skip(1).FirstOrDefault(parsed.Has) is { } option
                ? throw new InvalidInputException($"{option.Name} has no effect with --model none. Remove one of them.")
                : null;
        }

        return new()
        {
            Model = parsed.GetValue(_model) == "2" ? ForegroundModel.Model2 : ForegroundModel.Model1,
            Seed = parsed.GetValue(_seed) ?? defaultSeed,
            Dust = ReadTemplate(_dust, polarized),
            DustIndex = ReadParameter(_dustIndex),
            DustTemperature = ReadParameter(_dustTemperature),
            Synchrotron = ReadTemplate(_synchrotron, polarized),
            SynchrotronIndex = ReadParameter(_synchrotronIndex),
            FreeFree = ReadTemplate(_freeFree),
            SpinningDust = ReadTemplate(_spinningDust),
            SpinningDustPeak = ReadParameter(_spinningDustPeak),
        };

        Template? ReadTemplate(Option<string> option, bool withStokes = false) => parsed.GetValue(option) is not { } text ? null
            : text.LastIndexOf('@') is int at and > 0
                && AsNumber(text[(at + 1)..]) is double gigahertz
                && gigahertz >= Frequency.MinGigahertz && gigahertz <= Frequency.MaxGigahertz
            ? new(context.ReadMap(text[..at]), Frequency.FromGigahertz(gigahertz))
            {
                Polarization = withStokes && new ChannelFile(text[..at]).HasStokes(context.Cancellation)
                    ? context.ReadStokes(text[..at], new() { Column = "Q+U" })
                    : null,
            }
            : throw new InvalidInputException(
                $"{option.Name} needs a map and its frequency in GHz, as in map.fits@30, not '{text}'.");

        HealpixMap? ReadParameter(Option<string> option) => AsNumber(parsed.GetValue(option)) is double constant
            ? new HealpixMap([.. Enumerable.Repeat(constant, 12)]).WithOrigin(option.Name)
            : context.ReadMap(parsed.GetValue(option));
    }

    public static double? AsNumber(string? text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? value
            : null;
}
