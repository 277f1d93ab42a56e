using static System.FormattableString;
using static Hgmca.Cli.CommonOptions;

namespace Hgmca.Cli;

/// <summary><c>hgmca inpaint</c>: fills a map's holes with a constrained Gaussian realisation, or with its mean.</summary>
internal sealed class InpaintCommand : WritingCommand
{
    private readonly Argument<string> _map = new("MAP") { Description = "A HEALPix map of T, of Q and U, or of I, Q and U." };
    private readonly Option<string> _out = Out("The whole-sky map to write. Kept pixels are copied.");
    private readonly Option<string> _mask = Input("--mask", "Fill where this is zero. Missing pixels are always filled.");
    private readonly Option<string> _maskColumn = Input("--mask-column", "Its column, by name or by number from 1.", "NAME");
    private readonly Option<int?> _seed = Seed("--seed", "The seed of the draw. Default: 0.");
    private readonly Option<bool> _mean = Flag("--mean", "Fill with the mean of all draws, which lacks power in the holes.");
    private readonly Option<bool> _polarized = Polarized("Take Q and U too. Default: if the columns are named so.");
    private readonly Option<string> _column = Input("--column", "Take this column alone; with --pol, as in Q+U.", "NAME");
    private readonly Option<string> _extension = Input("--extension", "The map's extension. Default: the first map.", "NAME");
    private readonly Option<string> _spectrum = Input(
        "--spectrum", "The C_ell of a single map, with its beam and noise, in its unit. Default: measured on the kept pixels.");

    private readonly Option<string> _theory = Input("--theory", "Or the sky's spectra, as a table from CAMB or CLASS.");
    private readonly Option<double?> _fwhm =
        Number("--fwhm", "With --theory: the map's beam in arcminutes. Default: its header's.", 0, ChannelOptions.MaxArcminutes);

    private readonly Option<string> _beam = Input("--beam", "The same as a table of B(ell).");
    private readonly Option<bool> _pixelWindow = Flag("--pixel-window", "With --theory: the map includes its pixel window.");
    private readonly Option<double?> _noise = Number(
        "--noise-level", "With --theory: white noise in uK_CMB.arcmin. Default: none.", 0, Channel.MaxNoise);

    private readonly Option<double?> _polarizationNoise =
        Number("--pol-noise-level", "The same in each of Q and U. Default: sqrt(2) x --noise-level.", 0, Channel.MaxNoise);

    private readonly Option<int?> _iterations = Number(
        "--max-iterations", $"Fail after this many. Default: {new InpaintingOptions().MaxIterations}.", 1, int.MaxValue);

    public InpaintCommand(CommandContext context)
        : base("inpaint", "Fill a map's masked and missing pixels with a Gaussian field that matches the rest.", context)
    {
        Add(_map);
        _theory.Aliases.Add("--camb");
        Option[] ofSpectra = HelpGroup.Spectra.With([_spectrum, _theory, .. OfTheory]);
        Define([_out, _mask, _maskColumn, _seed, _mean, _polarized, _column, _extension, _iterations, .. ofSpectra]);
    }

    private Option[] OfTheory => [_fwhm, _beam, _pixelWindow, _noise, _polarizationNoise];

    protected override void Run(ParseResult parsed, bool overwrite)
    {
        (string path, string output) = (parsed.GetRequiredValue(_map), parsed.GetRequiredValue(_out));
        Destinations.Check(parsed, [_out], overwrite);
        parsed.RequireFor(_mask, _maskColumn);
        parsed.RequireFor(_theory, OfTheory);
        ChannelFile file = Open(parsed, path);
        HealpixMap[] maps = file.ReadMaps(cancellation: Context.Cancellation);
        Context.Warn(maps[0].Warnings);
        HealpixMap? mask = Context.ReadMask(parsed.GetValue(_mask), parsed.GetValue(_maskColumn), _maskColumn.Name);
        mask = mask is null ? null : SkyMask.CheckedWeights(mask, file.Frame).WithOrigin(parsed.GetValue(_mask));
        var options = new InpaintingOptions { Seed = parsed.GetValue(_seed) ?? 0, Mean = parsed.GetValue(_mean) };
        options = WithSpectra(parsed, options, file, maps) with
        {
            MaxIterations = parsed.GetValue(_iterations) ?? options.MaxIterations,
        };
        if (maps is [var scalar])
        {
            Finish(scalar.InpaintGaussian(mask, options, Context.Cancellation), map => [map]);
        }
        else
        {
            Finish(StokesMap.Of(maps).InpaintGaussian(mask, options, Context.Cancellation), map => map.Columns);
        }

        void Finish<TMap>(Inpainted<TMap> result, Func<TMap, HealpixMap[]> columnsOf)
        {
            var writing = new FitsWriteOptions { Overwrite = overwrite, Cards = [.. CardsOf(parsed, file), .. result.Cards] };
            bool keepsName = maps.Length == 1 && file.Column.Length is > 0 and <= 64;
            writing = keepsName ? writing with { ColumnName = file.Column } : writing;
            columnsOf(result.Map).WriteFits(output, writing, Context.Cancellation);
            Context.Warn(result.Warnings);
            Context.WarnOfName(output, OutputNames.Fits);
            if (result.FilledFraction == 0)
            {
                Context.Warn($"{path}: none of its pixels is masked or missing, so {output} is a copy. Check {_mask.Name}.");
            }

            string fill = options.Mean ? "the mean of all draws" : $"a draw of seed {options.Seed}";
            string spectra = parsed.GetValue(_spectrum) ?? parsed.GetValue(_theory) ?? "the kept pixels";
            Say(parsed, Invariant($"Wrote {output}: {100 * result.FilledFraction:F1}% of ")
                + $"{maps.Length switch { 1 => "the map", 2 => "Q and U", _ => "I, Q and U" }} filled with {fill}, with the "
                + $"spectra of {spectra}, in {result.Iterations} iterations.");
        }
    }

    private ChannelFile Open(ParseResult parsed, string path)
    {
        var stated = new Channel
        {
            Fits = new() { Column = parsed.GetValue(_column), Extension = parsed.GetValue(_extension) },
            Beam = BeamOf(parsed, _fwhm, _beam),
        };
        var file = new ChannelFile(path, stated, parsed.GetValue(_polarized), Context.Cancellation);
        if (file.Geometry is not null || file.Lmax is not null)
        {
            throw new InvalidInputException($"{path}: it is no HEALPix map. Make it one with 'hgmca convert'.");
        }

        bool isUnsaid = !parsed.Has(_polarized) && !parsed.Has(_column) && !parsed.Has(_extension);
        file = isUnsaid && file.HasStokes(Context.Cancellation) ? new(path, stated, stokes: true, Context.Cancellation) : file;
        if (!isUnsaid && !parsed.GetValue(_polarized) && file.IsQOrU)
        {
            Context.Warn($"{path}: its column {file.Column} is filled as a temperature, which mixes E and B. Give --pol.");
        }

        return Context.Warned(file, read => [.. read.Warnings, .. stated.Beam?.Warnings ?? []]);
    }

    private InpaintingOptions WithSpectra(ParseResult parsed, InpaintingOptions options, ChannelFile file, HealpixMap[] maps)
    {
        if (parsed.GetValue(_spectrum) is { } table)
        {
            return maps.Length == 1 && !parsed.Has(_theory)
                ? options with { Spectrum = Context.Warned(PowerSpectrum.Read(table), read => read.Warnings) }
                : throw new InvalidInputException(
                    $"{_spectrum.Name} is for a single map, and takes the place of {_theory.Name}. Give only {_theory.Name}, or "
                    + $"choose a {_column.Name}.");
        }

        if (parsed.GetValue(_theory) is not { } theory)
        {
            return options;
        }

        // A map with no unit is taken to have the theory's. If it has not, the kept pixels show that.
        double perUnit = maps[0].Unit is not { } unit ? 1 : TemperatureUnits.MicrokelvinPer(unit, file.Channel.Frequency)
            ?? throw new InvalidInputException($"{file.Path}: its unit {unit} is no CMB temperature. Use 'hgmca convert'.");
        Beam beam = file.Channel.Beam
            ?? throw new InvalidInputException($"{file.Path}: {_theory.Name} needs its beam. Give {_fwhm.Name}; 0 means none.");
        Beam pixels = parsed.GetValue(_pixelWindow) ? Beam.PixelWindow(file.Nside) : Beam.None;
        double level = parsed.GetValue(_noise) ?? 0;
        double polarizationLevel = parsed.GetValue(_polarizationNoise) ?? Math.Sqrt(2) * level;
        if (maps.Length == 1)
        {
            return options with { Spectrum = Observed(Context.Warned(PowerSpectrum.ReadCamb(theory), tt => tt.Warnings), level) };
        }

        PolarizedSpectra sky = Context.Warned(PolarizedSpectra.ReadCamb(theory), read => read.EE.Warnings);
        (PowerSpectrum ee, PowerSpectrum bb) = (Observed(sky.EE, polarizationLevel), Observed(sky.BB, polarizationLevel));
        return options with
        {
            Spectra = sky.TT is null ? new(null, ee, bb) : new(Observed(sky.TT, level), ee, bb, Observed(sky.TE!, noise: 0)),
        };

        PowerSpectrum Observed(PowerSpectrum spectrum, double noise) => new(
        [
            .. from l in Enumerable.Range(0, 3 * file.Nside)
               let window = beam[l] * pixels[l] * (file.Channel.Transfer?[l] ?? 1)
               let signal = l <= spectrum.Lmax ? spectrum[l] * window * window : 0
               select (signal + Math.Pow(Angle.FromArcminutes(noise).Radians, 2)) / (perUnit * perUnit),
        ]);
    }

    private IEnumerable<FitsCard> CardsOf(ParseResult parsed, ChannelFile file) =>
    [
        .. file.CardsAfter(new(), lmax: null).Where(card => card.Keyword != "CONVERT"),
        new("INPINPUT", file.Path, ""),
        .. from table in new[] { parsed.GetValue(_spectrum) ?? parsed.GetValue(_theory) }.OfType<string>()
           select new FitsCard("INPTABLE", table, ""),
    ];
}
