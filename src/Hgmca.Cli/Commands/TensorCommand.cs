using System.Text.Json.Nodes;
using static System.FormattableString;
using static Hgmca.Cli.CommonOptions;

namespace Hgmca.Cli;

/// <summary><c>hgmca tensor</c>: the likelihood of the tensor-to-scalar ratio, from a model and splits.</summary>
internal sealed class TensorCommand : WritingCommand
{
    private readonly Argument<string> _model = new("MODEL") { Description = "A model from 'hgmca separate --pol --model'." };
    private readonly SplitOptions _splits = new("One split of each fitted channel, in the same order.");
    private readonly MaskOptions _mask =
        new("A mask with 1 where the sky is kept, or hit counts. Its edges are tapered over 3 degrees.") { TakesWeights = true };
    private readonly Option<double?> _fwhm = Number(
        "--fwhm", "The maps' Gaussian beam in arcminutes, if the model was fitted without beams.", 0,
        ChannelOptions.MostArcminutes);

    private readonly Option<string> _beam = Input("--beam", "The same as a table of B(ell).");
    private readonly Option<bool> _pixelWindow = Flag("--pixel-window", "Divide out the pixel window. Default: as in the fit.");
    private readonly Option<int?> _lmin = Lmax("--lmin", "The first multipole. Default: 2.");
    private readonly Option<int?> _lmax =
        Lmax("--lmax", "The last multipole. Default: 2 x nside, 300, or where the beam falls to a tenth.");

    private readonly Option<int?> _binWidth =
        Number(
            "--bin-width", "The multipoles in each bin. Default: 10, or more on a small patch.", 1, HarmonicCoefficients.MaxLmax);

    private readonly Option<double?> _lensing = Number("--lensing", "The factor on the BB of lensing. Default: 1.", 0.0, 10.0);
    private readonly Option<bool> _freeLensing = Flag("--free-lensing", "Marginalise over that factor.");
    private readonly Option<bool> _noTemplate = Flag("--no-template", "Take the foreground residual to be zero.");
    private readonly Option<string> _lensed = Input("--camb", "Lensed spectra with r = 0, for their BB. Default: Planck 2018.");
    private readonly Option<string> _tensors =
        Input("--camb-tensor", "Spectra of tensors alone, with r = 1 at 0.05/Mpc and no tilt. Default: Planck 2018.");

    private readonly Option<string> _plot = Input("--plot", "Draw the likelihood: a .png, .pdf or .svg file.");
    private readonly Option<string> _spectrumPlot = Input("--plot-spectrum", "Draw BB over the best model.");
    private readonly Option<bool> _json = Flag("--json", "Print JSON, with the spectrum and the likelihood's curve.");

    public TensorCommand(CommandContext context)
        : base("tensor", "Measure the tensor-to-scalar ratio r, from splits that a saved model cleans.", context)
    {
        _mask.Files.Required = true;
        Add(_model);
        Define(
        [
            .. _splits.All, .. _mask.All, _fwhm, _beam, _pixelWindow, _lmin, _lmax, _binWidth, _lensing, _freeLensing,
            _noTemplate,
            _lensed, _tensors, _plot, _spectrumPlot, _json,
        ]);
    }

    protected override void Run(ParseResult parsed, bool overwrite)
    {
        (string[], string[]) halves = (MapsOf(parsed, _splits.First, Context), MapsOf(parsed, _splits.Second, Context));
        string[][] splits = _splits.Read(parsed, Context, halves, count: null, listed: []);
        if (splits.Length < 2)
        {
            throw new InvalidInputException(
                "Options '--first' and '--second' are required, or '--split' for each of the splits.");
        }

        Option<string>[] plots = [_plot, _spectrumPlot];
        Array.ForEach([.. plots.Select(parsed.GetValue).OfType<string>()], path => Picture.FormatOf(path));
        Destinations.Check(parsed, plots, overwrite, [.. splits.SelectMany(maps => maps)]);
        TensorOptions options = Read(parsed);
        PolarizedModel model = PolarizedModel.ReadFits(parsed.GetRequiredValue(_model), Context.Cancellation);
        HealpixMap mask = _mask.Read(parsed, Context)!;
        PolarizedSky[] skies = Array.ConvertAll(splits, maps => model.ReadSky(maps, Context.Cancellation));
        TensorLikelihood likelihood = skies is [var first, var second]
            ? TensorLikelihood.Of(model, first, second, mask, options, Context.Cancellation)
            : model.Separate(PolarizedSky.FromSplits(skies), Context.Cancellation)
                .FitTensorRatio(mask, options, Context.Cancellation);
        Context.Warn(skies.SelectMany(sky => sky.B.Warnings).Distinct().Concat(likelihood.Warnings));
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

    private TensorOptions Read(ParseResult parsed)
    {
        var usual = new TensorOptions();
        return parsed.GetValue(_freeLensing) && parsed.Has(_lensing)
            ? throw new InvalidInputException($"{_lensing.Name} fixes what {_freeLensing.Name} frees. Give one of them.")
            : new()
            {
                Beam = Context.Warned(BeamOf(parsed, _fwhm, _beam), beam => beam?.Warnings ?? []),
                PixelWindow = parsed.Has(_pixelWindow) ? parsed.GetValue(_pixelWindow) : null,
                Lmin = parsed.GetValue(_lmin) ?? usual.Lmin,
                Lmax = parsed.GetValue(_lmax),
                BinWidth = parsed.GetValue(_binWidth),
                LensingAmplitude = parsed.GetValue(_freeLensing) ? null : parsed.GetValue(_lensing) ?? usual.LensingAmplitude,
                MarginalizeForegrounds = !parsed.GetValue(_noTemplate),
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
            + Invariant($"{fit.ForegroundCount} foreground SEDs subtracted."));
        Context.Output.WriteLine(
            Invariant($"  Chi-squared {fit.ChiSquared:F1} for {fit.DegreesOfFreedom} degrees of freedom, ")
            + $"from ell = {fit.Spectrum.Bins[0].Lmin} to {fit.Spectrum.Bins[^1].Lmax}.");
    }

    private void PrintJson(TensorLikelihood fit)
    {
        JsonObject report = Report.ToJson(
            ["r", "sigma", "low68", "high68", "upper95", "lensing", "residual", "foregrounds", "chi2", "dof"],
            [
                fit.BestFit, fit.Sigma, fit.Interval.Low, fit.Interval.High, fit.UpperLimit, fit.LensingAmplitude,
                fit.ResidualAmplitude, fit.ForegroundCount, fit.ChiSquared, fit.DegreesOfFreedom,
            ]);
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
