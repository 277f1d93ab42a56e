using System.CommandLine.Parsing;
using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using static System.FormattableString;
using static Hgmca.Cli.CommonOptions;

namespace Hgmca.Cli;

/// <summary>
/// <c>hgmca tensor</c>: the likelihood of the tensor-to-scalar ratio, from the channels' splits or through a model.
/// </summary>
internal sealed class TensorCommand : WritingCommand
{
    // A model knows its channels. Of their options, only these have a meaning beside it, and that is for its result.
    private const string FwhmName = "--fwhm", BeamName = "--beam", PixelWindowName = "--pixel-windows";

    private readonly SplitSkyArguments _sky = new(
        " Or one MODEL from 'hgmca separate --pol --model', which cleans the splits; --fwhm or --beam is then that of its map.");

    private readonly MaskOptions _mask =
        new("A mask that is above 0 where the sky is kept, or hit counts. Only a model needs one.") { TakesWeights = true };

    private readonly Option<int?> _lmin =
        Lmax("--lmin", "The first multipole. Default: 2, which on a patch with no model stands for 30.");
    private readonly Option<int?> _lmax = Lmax("--lmax", "The last multipole. Default: 2 x nside, or at most 300.");
    private readonly Option<int?> _binWidth =
        Number("--bin-width", "The multipoles in each bin. Default: 10, or more on a patch.", 1, HarmonicCoefficients.MaxLmax);

    private readonly Option<double?> _lensing = Number("--lensing", "The factor on the BB of lensing. Default: 1.", 0.0, 10.0);
    private readonly Option<bool> _freeLensing = Flag("--free-lensing", "Marginalise over that factor.");
    private readonly Option<bool> _noTemplate =
        Flag("--no-template", "Take the foreground residual, or the moments of the SEDs, to be zero.");
    private readonly Option<bool> _keepCommonAngle =
        Flag("--keep-common-angle", "Leave the polarisation angle that all channels share. Not with a model.");

    private readonly Option<string> _lensed = Input("--camb", "Lensed spectra with r = 0, for their BB. Default: Planck 2018.");
    private readonly Option<string> _tensors =
        Input("--camb-tensor", "Spectra of tensors alone, with r = 1 at 0.05/Mpc and no tilt. Default: Planck 2018.");

    private readonly Option<string> _plot = Input("--plot", "Draw the likelihood: a .png, .pdf or .svg file.");
    private readonly Option<string> _spectrumPlot = Input("--plot-spectrum", "Draw BB over the best model.");
    private readonly Option<bool> _json = Flag("--json", "Print JSON, with the spectrum and the likelihood's curve.");

    public TensorCommand(CommandContext context)
        : base("tensor", "Measure the tensor-to-scalar ratio r, from the splits of polarised channels.", context)
    {
        Define([.. OfRunFile, _plot, _spectrumPlot, _json]);
        _sky.AddTo(this);

        // The weights come from the data.
        Options.Remove(_sky.Weights);
    }

    private Option[] OfRunFile =>
        [.. _mask.All, _lmin, _lmax, _binWidth, _lensing, _freeLensing, _noTemplate, _keepCommonAngle, _lensed, _tensors];

    protected override void Run(ParseResult parsed, bool overwrite)
    {
        Option<string>[] plots = [_plot, _spectrumPlot];
        Array.ForEach([.. plots.Select(parsed.GetValue).OfType<string>()], path => Picture.FormatOf(path));

        // One file is no sky.
        TensorLikelihood likelihood =
            parsed.GetValue(_sky.Sky.Maps) is [string only] && !Directory.Exists(only) && FilePatterns.Typed(only).Length <= 1
                ? ThroughModel(parsed, only, inputs => Destinations.Check(parsed, plots, overwrite, inputs))
                : FromChannels(parsed, inputs => Destinations.Check(parsed, plots, overwrite, inputs));
        Context.Warn(likelihood.Notes.ToWarnings());
        Action<TensorLikelihood> print = parsed.GetValue(_json) ? PrintJson : PrintText;
        print(likelihood);
        Draw(_plot, likelihood.Plot());
        Draw(_spectrumPlot, likelihood.PlotSpectrum());

        void Draw(Option<string> option, Picture picture)
        {
            if (parsed.GetValue(option) is { } path)
            {
                picture.Write(path, overwrite);
            }
        }
    }

    private TensorLikelihood FromChannels(ParseResult typed, Action<string[]> checkOutputs)
    {
        ResolvedLine line = _sky.Resolve(typed, OfRunFile);
        SkyInput input = _sky.Read(line, Context);
        checkOutputs(line.Inputs);
        (TensorOptions options, HealpixMap? mask) =
            (Read(line.Parsed), _mask.Read(line.Parsed, Context, _sky.FrameIn(line.Parsed)));
        FilterSimulations? filter = _sky.ReadFilter(line.Parsed, input, isPolarized: true);
        return SplitSkyArguments.ReadPolarized(input).FitTensorRatio(mask, options, filter, Context.Cancellation);
    }

    // Only optimised code lets go of the splits once their mean is made.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private TensorLikelihood ThroughModel(ParseResult parsed, string path, Action<string[]> checkOutputs)
    {
        SplitOptions named = _sky.Sky.Splits;
        Option? stray =
            _sky.OfRunFile.Concat(_sky.Sky.OfFiles).Where(option => option.Name is not (FwhmName or BeamName or PixelWindowName))
            .Append(_keepCommonAngle).Intersect(Options).FirstOrDefault(parsed.Has);
        string[][] splits = named.Read(
            parsed, Context, (
                MapsOf(parsed, named.First, Context), MapsOf(parsed, named.Second, Context)), count: null, listed: []);
        string? problem = stray is not null
            ? $"{stray.Name} describes channels, but {path} is taken for a model, which knows its own. Leave out one of them."
            : splits.Length < 2 ? "Options '--first' and '--second' are required, or '--split' for each of the splits."
            : !parsed.Has(_mask.Files) ? $"Option '{_mask.Files.Name}' is required with a model."
            : parsed.GetValue<string>(FwhmName) is not null && parsed.GetValue<string>(BeamName) is not null
                ? $"{FwhmName} and {BeamName} both set the beam. Give one of them."
            : null;
        checkOutputs(problem is null ? [.. splits.SelectMany(maps => maps)] : throw new InvalidInputException(problem));
        Beam? beam = parsed.GetValue<string>(FwhmName) is { } width
            ? Beam.Gaussian(Angle.FromArcminutes(TypedText.ToNumber(width, FwhmName, 0, ChannelOptions.MaxArcminutes)))
            : parsed.GetValue<string>(BeamName) is { } table ? InstrumentFiles.ReadBeam(table, null, null) : null;
        TensorOptions options = Read(parsed) with
        {
            Beam = Context.Warned(beam, stated => stated?.Warnings ?? []),
            PixelWindow = parsed.GetResult(PixelWindowName) is OptionResult { Implicit: false }
                ? parsed.GetValue<bool>(PixelWindowName) : null,
        };
        PolarizedModel stored = PolarizedModel.ReadFits(path, Context.Cancellation);

        // Without the model of T, no I is read.
        var model = new PolarizedModel(stored.E, stored.B);
        HealpixMap mask = _mask.Read(parsed, Context)!;
        PolarizedSky[] skies = Array.ConvertAll(splits, maps => model.ReadSky(maps, Context.Cancellation));
        Context.Warn(skies.SelectMany(sky => sky.B.Warnings).Distinct());
        return skies is [var first, var second]
            ? TensorLikelihood.Of(model, first, second, mask, options, Context.Cancellation)
            : model.Separate(PolarizedSky.FromSplits(skies), Context.Cancellation)
                .FitTensorRatio(mask, options, Context.Cancellation);
    }

    private TensorOptions Read(ParseResult parsed)
    {
        TensorOptions usual = parsed.GetValue(_lmin) is int lmin ? new() { Lmin = lmin } : new();
        return parsed.GetValue(_freeLensing) && parsed.Has(_lensing)
            ? throw new InvalidInputException($"{_lensing.Name} fixes what {_freeLensing.Name} frees. Give one of them.")
            : usual with
            {
                Lmax = parsed.GetValue(_lmax),
                BinWidth = parsed.GetValue(_binWidth),
                LensingAmplitude = parsed.GetValue(_freeLensing) ? null : parsed.GetValue(_lensing) ?? usual.LensingAmplitude,
                MarginalizeForegrounds = !parsed.GetValue(_noTemplate),
                KeepCommonAngle = parsed.GetValue(_keepCommonAngle),
                LensingSpectrum = BbOf(_lensed),
                TensorSpectrum = BbOf(_tensors),
            };

        PowerSpectrum? BbOf(Option<string> option) =>
            parsed.GetValue(option) is { } path ? PolarizedSpectra.ReadCamb(path).BB : null;
    }

    private void PrintText(TensorLikelihood fit)
    {
        Context.Output.WriteLine($"{fit}.");
        Context.Output.WriteLine(
            Invariant(
                $"  68 % interval {fit.Interval.Low:0.#####} to {fit.Interval.High:0.#####}; A_lens {fit.LensingAmplitude:G3}; ")
            + (fit.Parameters.Count == 0
                ? Invariant($"{fit.ForegroundCount} foreground SEDs subtracted.")
                : $"dust's index {Index("beta_dust")}, and synchrotron's {Index("beta_synchrotron")}."));
        Context.Output.WriteLine(
            Invariant($"  Chi-squared {fit.ChiSquared:F1} for {fit.DegreesOfFreedom} degrees of freedom, ")
            + $"from ell = {fit.Spectrum.Bins[0].Lmin} to {fit.Spectrum.Bins[^1].Lmax}.");
        fit.Notes.Where(note => note.Severity == NoteSeverity.Choice).ToList()
            .ForEach(note => Context.Output.WriteLine(PrintableText.ToOneLine($"  Chose {Flags.In(note.Message)}.")));

        string Index(string name) => Invariant($"{fit.Parameters[name].Value:F2} +/- {fit.Parameters[name].Error:F2}");
    }

    private void PrintJson(TensorLikelihood fit)
    {
        JsonObject report = Report.ToJson(
            ["r", "sigma", "low68", "high68", "upper95", "lensing", "residual", "foregrounds", "chi2", "dof"],
            [
                fit.BestFit, fit.Sigma, fit.Interval.Low, fit.Interval.High, fit.UpperLimit, fit.LensingAmplitude,
                fit.ResidualAmplitude, fit.ForegroundCount, fit.ChiSquared, fit.DegreesOfFreedom,
            ]);
        if (fit.Parameters.Count > 0)
        {
            report["parameters"] = new JsonArray([.. fit.Parameters.Select(entry =>
                Report.ToJson(["name", "value", "error"], [entry.Key, entry.Value.Value, entry.Value.Error]))]);
        }

        report["warnings"] = Report.ToJson(fit.Notes.ToWarnings());
        report["notes"] = Report.ToJson(fit.Notes);
        report["spectrum"] = new JsonArray([.. fit.Spectrum.Bins.Select((bin, i) => Report.ToJson(
            ["ell_min", "ell_max", "D_ell", "sigma_D_ell", .. fit.Parts.Keys],
            [bin.Lmin, bin.Lmax, fit.Spectrum.Dl[i], fit.Errors[i], .. fit.Parts.Values.Select(part => (object)part.Dl[i])]))]);
        report["curve"] =
            new JsonArray([.. fit.Curve.Select(point => Report.ToJson(["r", "likelihood"], [point.R, point.Likelihood]))]);
        Context.Output.WriteLine(report.ToString());
    }
}
