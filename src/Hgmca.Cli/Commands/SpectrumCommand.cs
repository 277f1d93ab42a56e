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
        Array.ForEach([_out, _lmax, _cross, _remove, .. _masked.All, .. _channel.All, _threads, _overwrite], Add);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        string[] paths = [parsed.GetRequiredValue(_map), .. parsed.GetValue(_cross) is { } other ? [other] : (string[])[]];
        (string output, bool overwrite) = (parsed.GetRequiredValue(_out), parsed.GetValue(_overwrite));
        Destinations.Check([output], overwrite, [.. paths, .. _masked.Paths(parsed)]);
        using IDisposable threads = parsed.UseThreads(_threads);
        Channel[] channels =
            [.. _channel.Read(parsed, paths.Length, entries: []).Select(own => ChannelOptions.Amend(new(), own))];
        int nside = FitsMapReader.Describe(paths[0], channels[0].Fits, _context.Cancellation).Grid.Nside;
        int lmax = SphericalHarmonics.CheckedAnalysisLmax(
            paths[0], nside, parsed.GetValue(_lmax) ?? SphericalHarmonics.DefaultLmax(nside));
        double bytes = paths.Length * (2 * MemoryBudget.MapBytes(nside) + MemoryBudget.HarmonicBytes(lmax))
            + MemoryBudget.MapBytes(nside) + IterativeAnalysis.WorkingBytes(nside, lmax, maps: 1);
        MemoryBudget.Require(bytes, $"{paths[0]}: its spectrum", "Downgrade the map");
        HealpixMap[] maps =
            [.. paths.Zip(channels, (path, channel) => ReadInMicrokelvin(path, channel).Reorder(PixelOrdering.Ring))];
        if (maps[^1].Nside != nside || maps[^1].Unit != maps[0].Unit || maps[^1].Frame.ConflictsWith(maps[0].Frame))
        {
            throw new InvalidInputException($"{paths[^1]}: its nside, unit or frame is not that of {paths[0]}. Convert one map.");
        }

        List<string> comments =
        [
            $"Angular power spectrum of {string.Join(" x ", paths)} (nside {nside}), by hgmca {Product.Version}",
            SpectrumFile.UnitNote(maps[0].Unit),
        ];
        if (_masked.All.Any(parsed.Has))
        {
            BinnedSpectrum binned = InBins(parsed, maps, comments);
            new SpectrumFile(output, overwrite, comments).Write(binned);
        }
        else
        {
            PowerSpectrum whole = OfWholeSky(parsed, maps, lmax, comments);
            new SpectrumFile(output, overwrite, comments).Write(whole);
        }
    }

    private BinnedSpectrum InBins(ParseResult parsed, HealpixMap[] maps, List<string> comments)
    {
        MasterOptions options = _masked.Read(parsed, parsed.GetValue(_lmax));
        HealpixMap weights = _masked.Weights(parsed, maps, _context);
        var estimator = new MasterEstimator(weights, options, _context.Cancellation);
        comments.Add(_masked.Describe(parsed, options));
        maps = [.. maps.Select(map => CommonOptions.RemovalOf(parsed, _remove).ApplyTo(map, weights))];
        return maps is [{ } only]
            ? estimator.Estimate(only, _context.Cancellation)
            : estimator.Cross(maps[0], maps[1], _context.Cancellation);
    }

    private PowerSpectrum OfWholeSky(ParseResult parsed, HealpixMap[] maps, int lmax, List<string> comments)
    {
        // Where the pixels barely determine the coefficients, a converged fit would amplify whatever lies beyond them.
        int soundLmax = SphericalHarmonics.DefaultLmax(maps[0].Nside);
        HarmonicAnalysis[] analyses = [.. maps.Select(map => CommonOptions.RemovalOf(parsed, _remove).ApplyTo(map, mask: null)
            .Analyze(lmax, lmax > soundLmax ? AnalysisOptions.Healpy() : null, _context.Cancellation))];
        comments.AddRange(analyses.Select(one => $"Analysis: {one.Iterations} iterations, relative residual {one.Residual:G3}"));
        comments.Add("No beam or pixel window is removed");
        if (lmax > soundLmax)
        {
            Warn($"above ell = {soundLmax} (2.5 x nside) the spectrum is approximate");
        }

        if (maps.Max(map => map.MissingCount) is long missing and > 0)
        {
            Warn($"{missing} missing pixels count as zero, and the spectrum is not corrected for them without --bin-width");
        }

        return PowerSpectrum.Cross(analyses[0].Coefficients, analyses[^1].Coefficients);

        void Warn(string warning)
        {
            comments.Add($"warning: {warning}");
            _context.Warn($"{warning}.");
        }
    }

    // A map keeps a unit that cannot be converted, unless the options show that the user wants it converted.
    private HealpixMap ReadInMicrokelvin(string path, Channel channel)
    {
        HealpixMap map = _context.ReadMap(path, channel.Fits);
        bool isWanted =
            channel is not { Unit: null, Frequency: null, Bandpass: null } || TemperatureUnits.IsThermodynamic(map.Unit);
        return isWanted && (channel.Unit ?? map.Unit) is not null
            ? map.Scale(SkyDescription.Conversion(MapLabel.Of(map, 0), channel)).WithUnit(TemperatureUnits.Microkelvin)
            : map;
    }
}
