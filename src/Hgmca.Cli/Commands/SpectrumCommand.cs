namespace Hgmca.Cli;

/// <summary><c>hgmca spectrum</c>: writes the angular power spectrum of a map, or of harmonic coefficients.</summary>
internal sealed class SpectrumCommand : WritingCommand
{
    private readonly Argument<string> _map = new("MAP") { Description = "A HEALPix or CAR map, or a file of coefficients." };
    private readonly Option<string> _out =
        CommonOptions.Out("The text file to write, with columns ell and C_ell; or a .fits table.");
    private readonly Option<int?> _lmax = CommonOptions.Number(
        "--lmax", "The last multipole. Default: 2.5 x nside, or 2 x nside in bins.", 0, HarmonicCoefficients.MaxLmax);

    private readonly Option<string> _cross =
        CommonOptions.Input("--cross", "A second map, such as another split, to cross with.");

    private readonly Option<bool> _polarized =
        CommonOptions.Polarized("Read Q and U too, and write TT, EE, BB, TE, TB and EB; or without I, EE, BB and EB.");

    private readonly Option<string> _remove =
        CommonOptions.Remove("Subtract the monopole, or it and the dipole. A spectrum in bins always loses both.");

    private readonly MaskedSpectrumOptions _masked =
        new("--", "Weights or hit counts, with 0 where the sky is left out. Its coupling is undone (MASTER).", taperDegrees: 0);

    private readonly Option<bool> _pixelWindow = CommonOptions.Flag("--pixel-window", "Divide out the pixel window.");
    private readonly Option<string> _transfer = CommonOptions.Input(
        "--transfer", "Divide out a transfer function: the factor on a_lm. Default: any that a result of ours states.");

    private readonly Option<string[]> _templates =
        CommonOptions.MapList("--templates", "Maps of contaminants, whose best fit under the mask is deprojected.");

    private readonly Option<bool> _errors =
        CommonOptions.Flag("--errors", "Add the standard error of each bin, as last columns.");
    private readonly Option<bool> _allNine = CommonOptions.Flag("--all-nine", "Add ET, BT and BE to the spectra of two maps.");
    private readonly SpectrumNoiseOptions _noise = new();
    private readonly BandpowerOutputs _extras = new();
    private readonly ChannelOptions _channel = new(withResolution: false);

    public SpectrumCommand(CommandContext context)
        : base("spectrum", "Write the angular power spectrum of a map. A mask, a beam or errors give it in bins.", context)
    {
        Add(_map);
        Define([_out, _lmax, _cross, _polarized, _remove, .. OfBins, .. HelpGroup.Input.With(_channel.All)]);
    }

    private Option[] OfBins => HelpGroup.Bins.With(
        [.. _masked.All, _masked.PureE, _templates, _pixelWindow, _transfer, _errors, _allNine, .. _noise.All, .. _extras.All]);

    protected override void Run(ParseResult parsed, bool overwrite)
    {
        string[] paths = [parsed.GetRequiredValue(_map), .. parsed.GetValue(_cross) is { } other ? [other] : (string[])[]];
        string output = parsed.GetRequiredValue(_out);
        Destinations.Check(parsed, [_out, .. _extras.Files], overwrite);
        parsed.RequireFor(_polarized, _masked.PureB, _masked.PureE, _allNine);
        parsed.RequireFor(_cross, _allNine);
        _noise.Check(parsed, _cross);
        SpectrumInput[] inputs =
        [
            .. paths.Zip(
                _channel.Read(parsed, paths.Length, entries: []),
                (path, settings) => new SpectrumInput(
                    path, ChannelOptions.Amend(
                        new(), settings), parsed.GetValue(_polarized), Context, parsed.GetValue(_pixelWindow))),
        ];
        (ChannelFile first, ChannelFile last) = (inputs[0].File, inputs[^1].File);
        if (first.Frame.ConflictsWith(last.Frame) || (first.Nside != last.Nside && IsHealpix(first) && IsHealpix(last)))
        {
            throw new InvalidInputException(
                $"{paths[^1]}: its nside or frame is not that of {paths[0]}. Change one map with 'hgmca convert'.");
        }

        // Coefficients and CAR maps take the nside of a map that they are crossed with.
        int nside = IsHealpix(first) ? first.Nside : IsHealpix(last) ? last.Nside : Math.Max(first.Nside, last.Nside);
        List<string> comments =
        [
            $"Angular power spectrum of {string.Join(" x ", paths)} (nside {nside}), by hgmca {SoftwareVersion.Number}",
            UnitNote(inputs[0], inputs[^1]),
        ];
        if (OfBins.Any(parsed.Has))
        {
            WriteInBins(parsed, inputs, nside, comments, overwrite);
        }
        else
        {
            WriteWholeSky(parsed, inputs, nside, comments, new(output, overwrite, comments));
        }

        Context.WarnOfTableName(output);

        static bool IsHealpix(ChannelFile file) => file is { Lmax: null, Geometry: null };
    }

    /// <summary>The comment that states the spectrum's unit, which is the product of the maps'.</summary>
    /// <exception cref="InvalidInputException">One map is a brightness, and the other may be one that lost its unit.</exception>
    private static string UnitNote(SpectrumInput first, SpectrumInput second)
    {
        if (first.Unit == second.Unit)
        {
            return PowerSpectrum.UnitNote(first.Unit);
        }

        (SpectrumInput stated, SpectrumInput other) = first.Unit is null ? (second, first) : (first, second);
        return other.Unit is null && TemperatureUnits.IsKnown(stated.Unit!)
            ? throw new InvalidInputException(
                $"{other.File.Path}: it states no unit, but {stated.File.Path} is in {stated.Unit}. Give it one with "
                + "'hgmca convert --unit'.")
            : $"C_ell is in ({first.Unit ?? "no unit"}) x ({second.Unit ?? "no unit"})";
    }

    // Maps in different units are no splits of one channel, so they cannot share noise as those may.
    private static IEnumerable<string> Doubts(SpectrumInput[] inputs, HealpixMap[]?[] maps, HealpixMap? weights) =>
        inputs[0].Unit == inputs[^1].Unit
            ? SpectrumInput.Doubts(inputs, maps, weights)
            : inputs.Zip(maps).SelectMany(input => SpectrumInput.Doubts([input.First], [input.Second], weights));

    /// <summary>The band limit that was asked for, or else the usual one of maps, but never beyond the coefficients.</summary>
    /// <exception cref="InvalidInputException">An input does not reach it, or memory is short.</exception>
    private int BandLimit(ParseResult parsed, SpectrumInput[] inputs, int nside, int usual)
    {
        int lmax = parsed.GetValue(_lmax) ?? Math.Min(usual, inputs.Min(LimitOf) ?? usual);
        if (inputs.FirstOrDefault(input => LimitOf(input) < lmax) is { } low)
        {
            throw new InvalidInputException(
                $"{low.File.Path}: its coefficients end at ell = {LimitOf(low)}. Choose an lmax up to that.");
        }

        SphericalHarmonics.CheckSpectra(inputs[0].File.Path, nside, lmax, inputs.Length, parsed.GetValue(_polarized));
        return lmax;

        int? LimitOf(SpectrumInput input) => input.File.BandLimitAt(Math.Min(nside, input.File.Nside));
    }

    private void WriteInBins(ParseResult parsed, SpectrumInput[] inputs, int nside, List<string> comments, bool overwrite)
    {
        (CancellationToken cancellation, int lmax) = (Context.Cancellation, BandLimit(parsed, inputs, nside, 2 * nside));
        MasterOptions options = _masked.Amend(parsed, new()
        {
            Lmax = lmax < 2 ? throw new InvalidInputException("Bins begin at ell = 2. Raise --lmax.") : lmax,
            Beam = _masked.ReadBeam(parsed, inputs[0].Frequency, Context) ?? Beam.None,
            PixelWindow = parsed.GetValue(_pixelWindow),
            Transfer = parsed.GetValue(_transfer) is { } table
                ? Context.Warned(TransferFunction.Read(table), transfer => transfer.Warnings)
                : SpectrumInput.TransferOf(inputs[0], inputs[^1], 3 * nside),
        });
        IReadOnlyDictionary<string, PowerSpectrum>? theory = _extras.ReadTheory(parsed, Context);
        SpectrumInput? unlike = Array.Find(inputs, input => input.Unit is not (null or TemperatureUnits.Microkelvin));
        if (theory is not null && unlike is not null)
        {
            Context.Warn(
                $"{unlike.File.Path}: it is in {unlike.Unit}, but the theory is read as a CMB's in uK^2. Give a map of the CMB, "
                + "or ignore the chi-squared.");
        }

        if (theory is not null && options.Beam == Beam.None && inputs[0].File.Channel.Beam is { Fwhm.Radians: > 0 } stated)
        {
            Context.Warn($"{inputs[0].File.Path}: its beam of {stated} is left in, but the theory has none. Give --fwhm.");
        }

        HealpixMap[][] maps = Array.ConvertAll(inputs, input => input.ReadMaps(nside));
        HealpixMap? mask = _masked.ReadMask(parsed, Context);
        SpectrumNoiseOptions.Subtraction subtract = _noise.Read(parsed, inputs[0], maps[0], Context);
        HealpixMap weights =
            _masked.Weights(parsed, mask, [.. maps.SelectMany(columns => columns)], options.PureB || options.PureE, Context);
        comments.AddRange(
            _masked.Describe(parsed, mask, options),
            $"With the monopole and the dipole removed; {MaskOptions.SkyFraction(weights)}");
        comments.AddRange(_noise.Describe(parsed));
        string[] templates = CommonOptions.MapsOf(parsed, _templates, Context);
        options = WithTemplates(options, templates, maps[0]);
        comments.AddRange(templates.Select(path => $"With {path} deprojected"));
        Func<HealpixMap[], HealpixMap[], Bandpowers> measure = Estimator(parsed, weights, options);
        (Bandpowers spectra, IReadOnlyList<string> ofNoise) =
            subtract(measure(maps[0], maps[^1]), noise => measure(noise, noise));
        string[] warnings =
            [.. Doubts(inputs, maps, weights), .. ofNoise.Select(doubt => $"{inputs[0].File.Path}: {doubt}")];
        Context.Warn(warnings);
        comments.AddRange(warnings.Select(warning => $"warning: {Flags.In(warning)}"));
        string[] fits = BandpowerOutputs.Compare(spectra, theory, Context);
        spectra.Write(parsed.GetRequiredValue(_out), overwrite, [.. comments, .. fits], parsed.GetValue(_errors));
        _extras.Write(parsed, spectra, overwrite, comments, Context);
        if (!IsQuiet(parsed) && (mask is not null || weights.Values.Contains(0)))
        {
            Context.Output.WriteLine(MaskOptions.Describe(weights));
        }

        Array.ForEach(fits, fit => Say(parsed, $"{fit}."));
    }

    // A file's I and its Q and U are fitted apart, as far as the map has them.
    private MasterOptions WithTemplates(MasterOptions options, string[] paths, HealpixMap[] map)
    {
        HealpixMap[][] templates = Array.ConvertAll(paths, Read);
        return options with
        {
            Templates = [.. templates.Where(columns => columns.Length != 2 && map.Length != 2).Select(columns => columns[0])],
            PolarizedTemplates = [.. templates.Where(columns => columns.Length > 1).Select(StokesMap.Of)],
        };

        HealpixMap[] Read(string path)
        {
            bool isStokes = map.Length == 2 || (map.Length > 2 && new ChannelFile(path).HasStokes(Context.Cancellation));
            HealpixMap[] columns = new ChannelFile(path, stokes: isStokes).ReadMaps(map[0].Nside, Context.Cancellation);
            Context.Warn(columns[0].Warnings);
            return Array.ConvertAll(columns, column => column.OnGrid(map[0].Grid).WithOrigin(path));
        }
    }

    private Func<HealpixMap[], HealpixMap[], Bandpowers> Estimator(ParseResult parsed, HealpixMap weights, MasterOptions options)
    {
        if (!parsed.GetValue(_polarized))
        {
            var scalar = new MasterEstimator(weights, options, Context.Cancellation);
            return (first, second) => scalar.Measure(first[0], second[0], Context.Cancellation);
        }

        var stokes = new PolarizedMasterEstimator(weights, options, Context.Cancellation);
        return (first, second) =>
            stokes.Measure(StokesMap.Of(first), StokesMap.Of(second), parsed.GetValue(_allNine), Context.Cancellation);
    }

    private void WriteWholeSky(ParseResult parsed, SpectrumInput[] inputs, int nside, List<string> comments, SpectrumFile file)
    {
        int usual = inputs.All(input => input.File.Lmax is not null) ? int.MaxValue : SphericalHarmonics.DefaultLmax(nside);
        int lmax = BandLimit(parsed, inputs, nside, usual);
        HealpixMap[]?[] maps =
            Array.ConvertAll(inputs, input => input.File.Lmax is null ? input.ReadMaps(input.File.Nside) : null);
        SpectrumInput.Analysis[] fits =
            [.. inputs.Zip(maps, (input, columns) => input.Analyze(columns, lmax, CommonOptions.RemovalOf(parsed, _remove)))];
        string[] warnings =
        [
            .. fits.SelectMany(fit => fit.Warnings).Distinct(),
            .. Doubts(inputs, maps, weights: null).Select(doubt => doubt.TrimEnd('.')),
            .. inputs.Where(input => input.File.Channel.Transfer is not null).Select(input =>
                $"{input.File.Path}: it is filtered ({input.File.Channel.Transfer}), and that is not undone without --bin-width"),
        ];
        comments.AddRange([.. fits.Select(fit => fit.Note), "No beam or pixel window is removed"]);
        comments.AddRange(warnings.Select(warning => $"warning: {warning}"));
        Context.Warn(warnings.Select(warning => $"{warning}."));
        if (parsed.GetValue(_polarized))
        {
            file.Write(PolarizedSpectra.Cross(PolarizedHarmonics.Of(fits[0].Fields), PolarizedHarmonics.Of(fits[^1].Fields)));
        }
        else
        {
            bool isTemperature = inputs.All(input => input.Unit != EmissionSpectrum.ComptonY);
            file.Write(PowerSpectrum.Cross(fits[0].Fields[0], fits[^1].Fields[0]), isTemperature);
        }
    }
}
