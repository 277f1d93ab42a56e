using static Hgmca.Cli.CommonOptions;

namespace Hgmca.Cli;

/// <summary><c>hgmca plot</c>: draws maps, spectra or what a model learned.</summary>
internal sealed class PlotCommand : Command
{
    private readonly CommandContext _context;
    private readonly PlotOptions _options = new();
    private readonly Option<string> _out = Out("The picture to write: a .png, .pdf or .svg file.");
    private readonly Option<string> _kind =
        Choice("--kind", "What to draw. Default: what suits the files and the options.", PlotOptions.Kinds);

    private readonly Option<string> _title = Input("--title", "The line above the picture.", "TEXT");
    private readonly Option<int?> _width =
        Number("--width", $"The width in pixels. Default: {Picture.UsualWidth}.", Picture.LeastWidth, Picture.MostWidth);

    private readonly Option<int?> _threads = Threads();
    private readonly Option<bool> _overwrite = Overwrite();
    private readonly Option<bool> _quiet = Quiet();

    public PlotCommand(CommandContext context)
        : base("plot", "Draw a map, spectra or their errors, or a model's columns, weights, kernels or convergence.")
    {
        _context = context;
        Add(_options.Files);
        Array.ForEach([_out, _kind, _title, _width, .. _options.All, _threads, _overwrite, _quiet], Add);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        (string output, bool overwrite) = (parsed.GetRequiredValue(_out), parsed.GetValue(_overwrite));
        Picture.FormatOf(output);
        Destinations.Check(parsed, [_out], overwrite);
        using IDisposable threads = parsed.UseThreads(_threads);

        var drawing = new PlotRequest(_options, parsed, _context);
        string kind = parsed.GetValue(_kind) ?? drawing.LikelyKind();
        _options.RefuseIdle(parsed, kind);
        Picture picture = drawing.Draw(kind);
        _context.Cancellation.ThrowIfCancellationRequested();
        picture.WithTitle(parsed.GetValue(_title) ?? picture.Title).Write(output, overwrite, parsed.GetValue(_width));
        if (!parsed.GetValue(_quiet))
        {
            if (drawing.Mask is { } mask)
            {
                _context.Output.WriteLine(MaskOptions.Describe(mask));
            }

            _context.Output.WriteLine($"Wrote {PrintableText.ToOneLine(output)}: {kind}.");
        }
    }
}
