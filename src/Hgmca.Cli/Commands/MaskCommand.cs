using static System.FormattableString;

namespace Hgmca.Cli;

/// <summary><c>hgmca mask</c>: joins some cuts, grows and tapers them, and writes the mask.</summary>
internal sealed class MaskCommand : Command
{
    private readonly CommandContext _context;
    private readonly Option<string> _out = CommonOptions.Out("The mask to write: 1 where the sky is kept, 0 where it is cut.");
    private readonly CutOptions _cuts = new();
    private readonly Option<double?> _grow = CommonOptions.Number("--grow", "Widen the cuts by this many degrees.", 0.0, 90.0);
    private readonly Option<double?> _apodize =
        CommonOptions.Number("--apodize", "Then taper their edges over this many degrees.", 0.0, 90.0);

    private readonly Option<bool> _single = CommonOptions.SinglePrecision();
    private readonly Option<int?> _threads = CommonOptions.Threads();
    private readonly Option<bool> _overwrite = CommonOptions.Overwrite();
    private readonly Option<bool> _quiet = CommonOptions.Quiet();

    public MaskCommand(CommandContext context)
        : base("mask", "Make a mask that cuts low latitudes, the bright part of a map, sources and what other masks cut.")
    {
        _context = context;
        _apodize.Aliases.Add("--taper");
        Array.ForEach([_out, .. _cuts.All, _grow, _apodize, _single, _threads, _overwrite, _quiet], Add);
        SetAction(Run);
    }

    private static double KeptShare(HealpixMap mask) => (double)mask.Storage.Count(value => value > 0) / mask.Grid.PixelCount;

    private void Run(ParseResult parsed)
    {
        string output = parsed.GetRequiredValue(_out);
        Destinations.Check(parsed, [_out], parsed.GetValue(_overwrite));
        using IDisposable threads = parsed.UseThreads(_threads);
        List<(string Name, HealpixMap Mask)> cuts = _cuts.Read(parsed, _context);
        HealpixMap mask = SkyCuts.Union([.. cuts.Select(cut => cut.Mask)]);
        (double grow, double taper) = (parsed.GetValue(_grow) ?? 0, parsed.GetValue(_apodize) ?? 0);
        mask = grow > 0 ? SkyCuts.Grow(mask, Angle.FromDegrees(grow), _context.Cancellation) : mask;
        mask = taper > 0 ? mask.Apodize(Angle.FromDegrees(taper), _context.Cancellation) : mask;
        (double kept, double mean) = (KeptShare(mask), mask.Mean());
        if (kept == 0)
        {
            throw new InvalidInputException(
                $"{output}: the mask would keep no pixel. Cut less; --radius is in arcminutes, and --grow in degrees.");
        }

        FitsCard[] cards =
        [
            Product.Creator,
            .. cuts.Select((cut, i) => new FitsCard($"CUT{i + 1}", cut.Name, "")),
            new("GROW", grow, "[deg] growth of the cuts"),
            new("APODIZE", taper, "[deg] width of the cosine taper"),
            new("FSKY", kept, "share of the pixels that are above zero"),
        ];
        FitsWriteOptions writing =
            new() { Overwrite = parsed.GetValue(_overwrite), SinglePrecision = parsed.GetValue(_single) };
        mask.WriteFits(output, writing with { ColumnName = "MASK", Cards = cards }, _context.Cancellation);
        _context.WarnOfName(output, OutputNames.Fits);
        double pixel = mask.Grid.PixelSize.Degrees;
        _context.Warn(
            from option in (Option<double?>[])[_grow, _apodize]
            where parsed.GetValue(option) is > 0 and double degrees && degrees < pixel
            select Invariant($"{option.Name} is below a pixel of {pixel:G3} degrees, and does little. Raise it, or --nside."));
        if (!parsed.GetValue(_quiet))
        {
            cuts.ForEach(cut => _context.Output.WriteLine(
                PrintableText.ToOneLine(Invariant($"Cut {100 * (1 - KeptShare(cut.Mask)):F2}% for {cut.Name}."))));
            _context.Output.WriteLine(
                $"Wrote {PrintableText.ToOneLine(output)}: {mask.Grid}, "
                + (mask.Frame == CoordinateFrame.Unknown ? "no frame" : $"{mask.Frame}")
                + Invariant($", sky fraction {kept:F4}") + (mean < kept - 1e-9 ? Invariant($", mean weight {mean:F4}.") : "."));
        }
    }
}
