using System.Runtime.InteropServices;
using MathNet.Numerics.Providers.LinearAlgebra;

namespace Hgmca.Cli;

/// <summary><c>hgmca info</c>: describes files, or with none the program and its machine.</summary>
internal sealed class InfoCommand : Command
{
    private readonly CommandContext _context;
    private readonly Argument<string[]> _maps =
        CommonOptions.Maps("Maps, coefficients, models, or tables as FITS or as text.", ArgumentArity.ZeroOrMore);
    private readonly Option<string> _column =
        CommonOptions.Input("--column", "A map's column, by name or by number from 1.", "NAME");
    private readonly Option<string> _extension = CommonOptions.Input("--extension", "The extension, likewise.", "NAME");

    public InfoCommand(CommandContext context)
        : base("info", "Describe files, or with none this program and machine.")
    {
        _context = context;
        Add(_maps);
        Add(_column);
        Add(_extension);
        SetAction(parsed =>
        {
            string[] paths = FilePatterns.Typed(parsed.GetValue(_maps));
            if (paths.Length == 0)
            {
                DescribeProgram();
            }

            var options = new FitsReadOptions { Column = parsed.GetValue(_column), Extension = parsed.GetValue(_extension) };
            foreach (string path in paths)
            {
                Print(path, [.. context.Warned(new FileSummary(path, options, context.Cancellation), one => one.Warnings).Facts]);
            }
        });
    }

    private void DescribeProgram() => Print(
        $"hgmca {SoftwareVersion.Number}",
        ("runtime", $"{RuntimeInformation.FrameworkDescription}, {RuntimeInformation.RuntimeIdentifier}"),
        ("threads", $"{Compute.Threads}"),
        ("memory", MemoryBudget.Format(MemoryBudget.Available)),
        ("vectors", Compute.VectorWidth == VectorWidth.Scalar ? "none" : $"{(int)Compute.VectorWidth} bits"),
        ("algebra", $"Math.NET, {LinearAlgebraControl.Provider}"));

    private void Print(string title, params (string Name, string Value)[] rows)
    {
        _context.Output.WriteLine(PrintableText.ToOneLine(title));
        foreach ((string name, string value) in rows)
        {
            _context.Output.WriteLine($"  {name,-9}{PrintableText.ToOneLine(Flags.In(value))}");
        }
    }
}
