using static Hgmca.Cli.CommonOptions;

namespace Hgmca.Cli;

/// <summary>The options that ask for a binned spectrum, with a mask, a beam and a pixel window undone.</summary>
internal sealed class MaskedSpectrumOptions
{
    private readonly MaskOptions _mask =
        new("Weights or hit counts, with 0 where the sky is left out. Its coupling is undone (MASTER).") { TakesWeights = true };

    private readonly Option<double?> _apodize =
        Number("--apodize", "Taper the edges of the mask and of any holes over this many degrees.", 0.0, 90.0);

    private readonly Option<int?> _binWidth =
        Number("--bin-width", "The multipoles in each bin. Default: 20.", 1, HarmonicCoefficients.MaxLmax);

    private readonly Option<double?> _fwhm =
        Number("--fwhm", "Divide out a Gaussian beam of this many arcminutes.", 0, ChannelOptions.MostArcminutes);

    private readonly Option<string> _beam = Input("--beam", "Divide out a beam that is given as a table of B(ell).");
    private readonly Option<string> _beamExtension =
        Input("--beam-extension", "Its FITS extension. Default: that of --freq, or the first.", "NAME");

    private readonly Option<string> _beamColumn = Input("--beam-column", "Its column. Default: the first after ell.", "NAME");
    private readonly Option<bool> _pixelWindow = Flag("--pixel-window", "Divide out the pixel window.");

    public Option[] All => [.. _mask.All, _apodize, _binWidth, _fwhm, _beam, _beamExtension, _beamColumn, _pixelWindow];

    /// <exception cref="InvalidInputException">
    /// The beam is given twice or cannot be read, or the band limit is below 2.
    /// </exception>
    public MasterOptions Read(ParseResult parsed, int lmax, Frequency? frequency)
    {
        parsed.RequireFor(_beam, _beamExtension, _beamColumn);
        var choice = new FitsReadOptions { Extension = parsed.GetValue(_beamExtension), Column = parsed.GetValue(_beamColumn) };
        return new()
        {
            Lmax = lmax < 2 ? throw new InvalidInputException("Bins begin at ell = 2. Raise --lmax.") : lmax,
            BinWidth = parsed.GetValue(_binWidth) ?? new MasterOptions().BinWidth,
            Beam = BeamOf(parsed, _fwhm, _beam, frequency, choice) ?? Beam.None,
            PixelWindow = parsed.GetValue(_pixelWindow),
        };
    }

    /// <summary>The weight of each pixel of some RING maps: the mask's, with zero in their holes, and tapered.</summary>
    /// <exception cref="InvalidInputException">The mask cannot be read, or is not a mask for these maps.</exception>
    public HealpixMap Weights(ParseResult parsed, HealpixMap[] maps, CommandContext context)
    {
        HealpixMap? given = _mask.Read(parsed, context);
        double[] trust = given is null
            ? [.. Enumerable.Repeat(1.0, maps[0].Values.Length)]
            : [.. SkyMask.Checked(given, maps[0].Frame).OnGrid(maps[0].Grid).Values];
        foreach (HealpixMap map in maps.Where(map => map.MissingCount > 0))
        {
            for (int pixel = 0; pixel < trust.Length; pixel++)
            {
                trust[pixel] = double.IsNaN(map.Values[pixel]) ? 0 : trust[pixel];
            }
        }

        var weights = new HealpixMap(trust, frame: maps[0].Frame);
        weights =
            parsed.GetValue(_apodize) is double width ? weights.Apodize(Angle.FromDegrees(width), context.Cancellation) : weights;
        return weights.WithOrigin(given?.Origin ?? maps[0].Origin);
    }

    public bool HasMask(ParseResult parsed) => parsed.Has(_mask.Files);

    public string Describe(ParseResult parsed, MasterOptions options) =>
        $"MASTER: mask {string.Join(" x ", (parsed.GetValue(_mask.Files) ?? []).DefaultIfEmpty("none"))}, "
        + FormattableString.Invariant($"tapered over {parsed.GetValue(_apodize) ?? 0} degrees; ")
        + $"beam {options.Beam.Origin ?? $"{options.Beam}"} and {(options.PixelWindow ? "the" : "no")} pixel window removed";
}
