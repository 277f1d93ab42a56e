namespace Hgmca.Cli;

/// <summary>Turns the files and options of <c>hgmca plot</c> into a picture.</summary>
internal sealed class PlotRequest(PlotOptions options, ParseResult parsed, CommandContext context)
{
    private const double UsualFieldDegrees = 20;
    private const int UsualKernelLmax = 640;

    private readonly string[] _paths = FilePatterns.Typed(parsed.GetValue(options.Files));
    private readonly FitsReadOptions _reading =
        new() { Column = parsed.GetValue(options.Column), Extension = parsed.GetValue(options.Extension) };

    public HealpixMap? Mask => field ??= options.Mask.Read(parsed, context);

    private MapPlotOptions MapOptions => options.ForMap(parsed, Mask, context);

    private string[] Labels => field ??= ReadLabels();

    private string OnlyPath => _paths is [string path]
        ? path
        : throw new InvalidInputException($"This picture shows one file, and {_paths.Length} were given. Name one.");

    private SeparationModel Model =>
        field ??= FieldModelOptions.Read(OnlyPath, parsed.GetValue(options.Field), context.Cancellation);

    private MixingModel Mixing => Model as MixingModel ?? throw new InvalidInputException(
        $"{OnlyPath}: {Model.Method} has no mixing matrices and makes no sweeps. Give --kind weights or kernels.");

    private int Band => AtMost(options.Band, Model.Bands.Count) - 1;

    public string LikelyKind() => ContentOfOnlyFile() switch
    {
        _ when parsed.Has(options.Kernels) => "kernels",
        _ when parsed.Has(options.Truth) => "errors",
        FileContent.Map when !parsed.Has(options.Camb) =>
            parsed.Has(options.FieldOfView) ? "gnomonic" : parsed.Has(options.Extent) ? "cartesian" : "mollweide",
        FileContent.Model or FileContent.PolarizedModel or FileContent.OtherStored =>
            parsed.Has(options.Source) ? "mixing-map" : Model is MixingModel ? "mixing" : "weights",
        _ => "spectrum",
    };

    public Picture Draw(string kind) => kind switch
    {
        "mollweide" => ReadMap().PlotMollweide(MapOptions),
        "gnomonic" => ReadMap().PlotGnomonic(
            Angle.FromDegrees(parsed.GetValue(options.FieldOfView) ?? UsualFieldDegrees), MapOptions),
        "cartesian" => DrawCartesian(),
        "orthographic" => ReadMap().PlotOrthographic(MapOptions),
        "spectrum" => DrawSpectra(),
        "errors" => DrawErrors(),
        "mixing" => Mixing.PlotMixingColumns(Band),
        "mixing-map" => Mixing.PlotMixingVariation(AtMost(options.Source, Mixing.SourcesIn(Band) - 1), Band, MapOptions),
        "weights" => Model.PlotWeights(),
        "responses" => Model.Calibration is not null ? Model.PlotResponses() : throw new InvalidInputException(
            $"{OnlyPath}: its fit did not measure the channels' responses. Fit again, with the default method."),
        "kernels" => DrawKernels(),
        _ => Mixing.Convergence.Plot(),
    };

    private FileContent? ContentOfOnlyFile() => _paths is [string only] ? FileContents.Of(only, context.Cancellation) : null;

    private int AtMost(Option<int?> option, int max) => (parsed.GetValue(option) ?? 1) is int number && number <= max
        ? number
        : throw new InvalidInputException($"{OnlyPath}: its {option.Name} goes up to {max}, not {number}. Lower it.");

    private HealpixMap ReadMap() => context.ReadResampled(OnlyPath, _reading, ConversionMethod.Pixel) is var map
        && parsed.GetValue(options.Unit) is { } unit
        ? map.WithUnit(unit)
        : map;

    private Picture DrawCartesian()
    {
        (Angle width, Angle height) = options.ReadExtent(parsed);
        return ReadMap().PlotCartesian(width, height, MapOptions);
    }

    private Picture DrawKernels()
    {
        parsed.RequireFor(options.Kernels, options.BandLimit);
        return parsed.GetValue(options.Kernels) is not { } family ? Model.PlotKernels()
            : _paths.Length > 0 ? throw new InvalidInputException($"{_paths[0]} and --kernels both give the scales. Give one.")
            : KernelRecipes.Read(options.Kernels.Name, family).PlotKernels(parsed.GetValue(options.BandLimit) ?? UsualKernelLmax);
    }

    private Picture DrawErrors()
    {
        if (_paths.Length == 0 || parsed.GetValue(options.Truth) is not { } truth)
        {
            throw new InvalidInputException("Errors are those of recovered maps against the true CMB. Give maps and --truth.");
        }

        var scorer = new Scorer(context.ReadMap(truth), new() { Lmax = parsed.GetValue(options.BandLimit) });
        return SpectrumPlots.ErrorsOf(_paths.Select(
            (path, i) => (NameOf(path, i), scorer.Score(context.ReadMap(path, _reading), context.Cancellation))));
    }

    private Picture DrawSpectra()
    {
        var files = new SpectrumFiles
        {
            Fits = _reading,
            Lmax = parsed.GetValue(options.BandLimit),
            SkyFraction = parsed.GetValue(options.SkyFraction),
            Mask = Mask,
        };
        foreach ((int i, string path) in _paths.Index())
        {
            files.Add(path, NameOf(path, i), context.Cancellation);
        }

        parsed.RequireFor(options.Camb, options.CambField);
        if (parsed.GetValue(options.Camb) is { } camb)
        {
            files.AddTheory(camb, NameOf(camb, _paths.Length), parsed.GetValue(options.CambField));
        }

        context.Warn(files.Warnings);
        return files.Plot(new()
        {
            Unit = parsed.GetValue(options.Unit),
            LogarithmicMultipoles = parsed.GetValue(options.LogarithmicMultipoles),
            LogarithmicPower = parsed.GetValue(options.Scale) switch
            {
                ("asinh" or "hist") and var scale =>
                    throw new InvalidInputException($"--scale {scale} is for maps. Give linear or log."),
                string scale => scale == "log",
                null => null,
            },
        });
    }

    private string NameOf(string path, int place) => Labels.ElementAtOrDefault(place)
        ?? (_paths.Count(other => Path.GetFileName(other) == Path.GetFileName(path)) > 1 ? path : Path.GetFileName(path));

    // The one label of one file may hold a comma.
    private string[] ReadLabels()
    {
        string[] typed = parsed.GetValue(options.Labels) ?? [];
        int max = _paths.Length + (parsed.Has(options.Camb) ? 1 : 0);
        string[] labels = typed is [string list] && max > 1 ? TypedText.ToList(list) : typed;
        return labels.Length == 0 || (labels.Length >= _paths.Length && labels.Length <= max)
            ? labels
            : throw new InvalidInputException(
                $"{options.Labels.Name} needs a name for each of the {_paths.Length} files, and has {labels.Length}.");
    }
}
