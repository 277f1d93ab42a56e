using System.Runtime.InteropServices;

namespace Hgmca.Cli;

/// <summary><c>hgmca info</c>: describes maps, or with none the program and its machine.</summary>
internal sealed class InfoCommand : Command
{
    private readonly CommandContext _context;
    private readonly Argument<string[]> _maps = CommonOptions.Maps("HEALPix FITS maps to describe.", ArgumentArity.ZeroOrMore);

    public InfoCommand(CommandContext context)
        : base("info", "Describe maps, or with none this program and machine.")
    {
        _context = context;
        Add(_maps);
        SetAction(parsed =>
        {
            string[] paths = parsed.GetValue(_maps) ?? [];
            if (paths.Length == 0)
            {
                DescribeProgram();
            }

            Array.ForEach(paths, DescribeMap);
        });
    }

    private void DescribeProgram() => Print(
        $"hgmca {Application.Version}",
        ("runtime", $"{RuntimeInformation.FrameworkDescription}, {RuntimeInformation.RuntimeIdentifier}"),
        ("threads", $"{Compute.Threads}"),
        ("vectors", Compute.VectorWidth == VectorWidth.Scalar ? "none" : $"{(int)Compute.VectorWidth} bits"));

    private void DescribeMap(string path)
    {
        HealpixMap map = _context.ReadMap(path);

        // TensorPrimitives.MinNumber and MaxNumber give NaN for a span that holds one.
        (double least, double most) = (double.NaN, double.NaN);
        foreach (double value in map.Values)
        {
            (least, most) = (double.MinNumber(least, value), double.MaxNumber(most, value));
        }

        Print(
            path,
            ("grid", $"{map.Grid}, {map.Grid.PixelCount} pixels of {map.Grid.PixelSize.Arcminutes:G3} arcmin"),
            ("unit", map.Unit ?? "not stated"),
            ("frame", map.Frame == CoordinateFrame.Unknown ? "not stated" : map.Frame.ToString()),
            ("missing", $"{map.MissingCount}"),
            ("range", $"{least:G6} to {most:G6}"),
            ("mean", $"{map.Mean():G6}"),
            ("std", $"{map.StandardDeviation():G6}"));
    }

    private void Print(string title, params (string Name, string Value)[] rows)
    {
        _context.Output.WriteLine(PrintableText.ToOneLine(title));
        foreach ((string name, string value) in rows)
        {
            _context.Output.WriteLine($"  {name,-9}{PrintableText.ToOneLine(value)}");
        }
    }
}
