namespace Hgmca.Cli;

/// <summary><c>hgmca spectrum</c>: writes a map's angular power spectrum.</summary>
internal sealed class SpectrumCommand : Command
{
    private readonly CommandContext _context;
    private readonly Argument<string> _map = new("MAP") { Description = "A HEALPix FITS map." };
    private readonly Option<string> _out =
        CommonOptions.Out("The text file to write, with columns ell and C_ell; or a .fits table.");
    private readonly Option<int?> _lmax = CommonOptions.Number(
        "--lmax", "The last multipole. Default: 2.5 x nside, or 2 x nside in bins.", 0, HarmonicCoefficients.MaxLmax);

    private readonly Option<string> _cross =
        CommonOptions.Input("--cross", "A second map, such as another split, to cross with.");

    private readonly Option<bool> _polarized =
        CommonOptions.Polarized("Read Q and U too, and write TT, EE, BB, TE, TB and EB; or without I, EE, BB and EB.");

    private readonly Option<string> _remove =
        CommonOptions.Remove("Subtract the monopole, or it and the dipole, of the kept sky.");

    private readonly MaskedSpectrumOptions _masked = new();
    private readonly ChannelOptions _channel = new(withResolution: false);
    private readonly Option<int?> _threads = CommonOptions.Threads();
    private readonly Option<bool> _overwrite = CommonOptions.Overwrite();

    public SpectrumCommand(CommandContext context)
        : base("spectrum", "Write the angular power spectrum of a map. A mask, a beam or a bin width gives it in bins.")
    {
        _context = context;
        Add(_map);
        Array.ForEach([_out, _lmax, _cross, _polarized, _remove, .. _masked.All, .. _channel.All, _threads, _overwrite], Add);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        string[] paths = [parsed.GetRequiredValue(_map), .. parsed.GetValue(_cross) is { } other ? [other] : (string[])[]];
        (string output, bool overwrite) = (parsed.GetRequiredValue(_out), parsed.GetValue(_overwrite));
        Destinations.Check(parsed, [_out], overwrite);
        using IDisposable threads = parsed.UseThreads(_threads);
        Channel[] channels =
            [.. _channel.Read(parsed, paths.Length, entries: []).Select(own => ChannelOptions.Amend(new(), own))];
        bool polarized = parsed.GetValue(_polarized);
        int nside = (polarized
            ? FitsMapReader.DescribeStokes(paths[0], channels[0].Fits, _context.Cancellation)[0]
            : FitsMapReader.Describe(paths[0], channels[0].Fits, _context.Cancellation)).Grid.Nside;
        int lmax = SphericalHarmonics.CheckedAnalysisLmax(
            paths[0], nside, parsed.GetValue(_lmax) ?? SphericalHarmonics.DefaultLmax(nside));
        double bytes = paths.Length * (2 * MemoryBudget.MapBytes(nside) + MemoryBudget.HarmonicBytes(lmax))
            + MemoryBudget.MapBytes(nside) + IterativeAnalysis.WorkingBytes(nside, lmax, maps: 1);
        MemoryBudget.Require((polarized ? 3 : 1) * bytes, $"{paths[0]}: its spectrum", "Downgrade the map");

        // The columns of each file.
        HealpixMap[][] maps = [.. paths.Zip(channels, (path, channel) => Read(path, channel, polarized))];
        HealpixMap first = maps[0][^1];
        if (maps.SelectMany(own => own)
            .Any(map => map.Nside != nside || map.Unit != first.Unit || map.Frame.ConflictsWith(first.Frame)))
        {
            throw new InvalidInputException($"{paths[^1]}: its nside, unit or frame is not that of {paths[0]}. Convert one map.");
        }

        List<string> comments =
        [
            $"Angular power spectrum of {string.Join(" x ", paths)} (nside {nside}), by hgmca {Product.Version}",
            SpectrumFile.UnitNote(first.Unit),
        ];
        var file = new SpectrumFile(output, overwrite, comments);
        if (_masked.All.Any(parsed.Has))
        {
            WriteInBins(parsed, maps, comments, file);
        }
        else
        {
            WriteWholeSky(parsed, maps, lmax, comments, file);
        }
    }

    private void WriteInBins(ParseResult parsed, HealpixMap[][] maps, List<string> comments, SpectrumFile file)
    {
        (MasterOptions options, CancellationToken cancellation) =
            (_masked.Read(parsed, parsed.GetValue(_lmax)), _context.Cancellation);
        HealpixMap weights = _masked.Weights(parsed, [.. maps.SelectMany(own => own)], _context);
        comments.Add(_masked.Describe(parsed, options));
        if (parsed.GetValue(_polarized))
        {
            var estimator = new PolarizedMasterEstimator(weights, options, cancellation);
            StokesMap[] skies = [.. WithoutLowMultipoles(parsed, maps, weights).Select(StokesMap.Of)];
            file.Write(estimator.Cross(skies[0], skies[^1], cancellation));
        }
        else
        {
            var estimator = new MasterEstimator(weights, options, cancellation);
            maps = WithoutLowMultipoles(parsed, maps, weights);
            file.Write(estimator.Cross(maps[0][0], maps[^1][0], cancellation));
        }
    }

    private void WriteWholeSky(ParseResult parsed, HealpixMap[][] maps, int lmax, List<string> comments, SpectrumFile file)
    {
        (int nside, bool polarized) = (maps[0][0].Nside, parsed.GetValue(_polarized));
        AnalysisOptions options = SphericalHarmonics.StableOptions(nside, lmax);
        maps = WithoutLowMultipoles(parsed, maps, mask: null);
        if (polarized)
        {
            PolarizedAnalysis[] fits = [.. maps.Select(own => StokesMap.Of(own).Analyze(lmax, options, _context.Cancellation))];
            Describe(fits.Select(fit => (fit.Iterations, fit.Residual)));
            file.Write(PolarizedSpectra.Cross(fits[0].Coefficients, fits[^1].Coefficients));
        }
        else
        {
            HarmonicAnalysis[] fits = [.. maps.Select(own => own[0].Analyze(lmax, options, _context.Cancellation))];
            Describe(fits.Select(fit => (fit.Iterations, fit.Residual)));
            file.Write(PowerSpectrum.Cross(fits[0].Coefficients, fits[^1].Coefficients));
        }

        void Describe(IEnumerable<(int Iterations, double Residual)> fits)
        {
            comments.AddRange(fits.Select(one => $"Analysis: {one.Iterations} iterations, relative residual {one.Residual:G3}"));
            comments.Add("No beam or pixel window is removed");
            if (SphericalHarmonics.DefaultLmax(nside) is int soundLmax && lmax > soundLmax)
            {
                Warn($"above ell = {soundLmax} (2.5 x nside) the spectrum is approximate");
            }

            if (maps.SelectMany(own => own).Max(map => map.MissingCount) is long missing and > 0)
            {
                Warn($"{missing} missing pixels count as zero, {(polarized ? "which leaks E into B, " : "")}and the spectrum is "
                    + "not corrected for them without --bin-width");
            }
        }

        void Warn(string warning)
        {
            comments.Add($"warning: {warning}");
            _context.Warn($"{warning}.");
        }
    }

    // Q and U have no monopole or dipole.
    private HealpixMap[][] WithoutLowMultipoles(ParseResult parsed, HealpixMap[][] maps, HealpixMap? mask) => Array.ConvertAll(
        maps, own => own.Length == 2 ? own : [CommonOptions.RemovalOf(parsed, _remove).ApplyTo(own[0], mask), .. own[1..]]);

    // A map keeps a unit that cannot be converted, unless the options show that the user wants it converted.
    private HealpixMap[] Read(string path, Channel channel, bool polarized)
    {
        HealpixMap[] maps = polarized ? _context.ReadStokes(path, channel.Fits).Columns : [_context.ReadMap(path, channel.Fits)];
        return Array.ConvertAll(maps, map => InMicrokelvin(map).Reorder(PixelOrdering.Ring));

        HealpixMap InMicrokelvin(HealpixMap map) =>
            (channel is not { Unit: null, Frequency: null, Bandpass: null } || TemperatureUnits.IsThermodynamic(map.Unit))
            && (channel.Unit ?? map.Unit) is not null
                ? map.Scale(SkyDescription.Conversion(MapLabel.Of(map, 0), channel)).WithUnit(TemperatureUnits.Microkelvin)
                : map;
    }
}
