using static Hgmca.Cli.CommonOptions;

namespace Hgmca.Cli;

/// <summary><c>hgmca plot</c>: draws maps, spectra or what a model learned.</summary>
internal sealed class PlotCommand : WritingCommand
{
    private readonly PlotOptions _options = new();
    private readonly Option<string> _out = Out("The picture to write: a .png, .pdf or .svg file.");
    private readonly Option<string> _kind =
        Choice("--kind", "What to draw. Default: what suits the files and the options.", PlotOptions.Kinds);

    private readonly Option<string> _title = Input("--title", "The line above the picture.", "TEXT");
    private readonly Option<int?> _width =
        Number("--width", $"The width in pixels. Default: {Picture.UsualWidth}.", Picture.MinWidth, Picture.MaxWidth);

    public PlotCommand(CommandContext context)
        : base("plot", "Draw a map, spectra or their errors, or a model's SEDs, weights, kernels or convergence.", context)
    {
        Add(_options.Files);
        Define([_out, _kind, _title, _width, .. _options.All]);
    }

    protected override void Run(ParseResult parsed, bool overwrite)
    {
        string output = parsed.GetRequiredValue(_out);
        Picture.FormatOf(output);
        Destinations.Check(parsed, [_out], overwrite);

        var drawing = new PlotRequest(_options, parsed, Context);
        string kind = parsed.GetValue(_kind) ?? drawing.LikelyKind();
        _options.RefuseIdle(parsed, kind);
        Picture picture = drawing.Draw(kind);
        Context.Cancellation.ThrowIfCancellationRequested();
        picture.WithTitle(parsed.GetValue(_title) ?? picture.Title).Write(output, overwrite, parsed.GetValue(_width));
        if (drawing.Mask is { } mask)
        {
            Say(parsed, MaskOptions.Describe(mask));
        }

        Say(parsed, $"Wrote {output}: {kind}.");
    }
}
