using System.Runtime.InteropServices;
using System.Text;
using MathNet.Numerics.Providers.LinearAlgebra;

namespace Hgmca.Cli;

/// <summary><c>hgmca info</c>: describes files, a folder as a run file, or the program and its machine.</summary>
internal sealed class InfoCommand : Command
{
    private readonly CommandContext _context;
    private readonly Argument<string[]> _maps =
        CommonOptions.Maps("Maps, coefficients, models, FITS or text tables, or one folder of maps.", ArgumentArity.ZeroOrMore);
    private readonly Option<string> _column =
        CommonOptions.Input("--column", "A map's column, by name or by number from 1.", "NAME");
    private readonly Option<string> _extension = CommonOptions.Input("--extension", "The extension, likewise.", "NAME");
    private readonly Option<string> _out = CommonOptions.Out("Write a folder's run file here. Default: print it.");
    private readonly Option<bool> _overwrite = CommonOptions.Overwrite();

    public InfoCommand(CommandContext context)
        : base("info", "Describe files, or this program and machine; or draft a run file from a folder.")
    {
        _context = context;
        Add(_maps);
        _out.Required = false;
        Array.ForEach<Option>([_column, _extension, _out, _overwrite], Add);
        SetAction(parsed =>
        {
            string[] paths = FilePatterns.Typed(parsed.GetValue(_maps));
            if (paths is [string folder] && Directory.Exists(folder))
            {
                DraftRunFile(parsed, folder);
                return;
            }

            if (parsed.Has(_out))
            {
                throw new InvalidInputException($"{_out.Name} writes the run file of a folder. Name one folder of maps.");
            }

            if (paths.Length == 0)
            {
                DescribeProgram();
            }

            var options = new FitsReadOptions { Column = parsed.GetValue(_column), Extension = parsed.GetValue(_extension) };
            foreach (string path in paths)
            {
                Print(path,
                    [.. context.Warned(new FileSummary(path, options, context.Cancellation), summary => summary.Warnings).Facts]);
            }
        });
    }

    private void DraftRunFile(ParseResult parsed, string folder)
    {
        if (parsed.Has(_column) || parsed.Has(_extension))
        {
            throw new InvalidInputException($"{_column.Name} and {_extension.Name} are for files. Add them to the run file.");
        }

        (string? output, bool overwrite) = (parsed.GetValue(_out), parsed.GetValue(_overwrite));
        Destinations.Check(parsed, [_out], overwrite, Directory.GetFiles(folder, "*.fit*"));
        var inventory = new ChannelInventory(folder, _context.Cancellation);
        var draft = new RunFileDraft(inventory, output is null ? "." : Path.GetDirectoryName(Path.GetFullPath(output))!);
        if (output is null)
        {
            _context.Output.Write(draft.Text);
        }
        else
        {
            AtomicFile.Write(output, overwrite, stream => stream.Write(Encoding.UTF8.GetBytes(draft.Text)));
            _context.Output.WriteLine(PrintableText.ToOneLine(
                $"Wrote {output}, with {inventory.Channels.Count} channels. Run it with 'hgmca separate --config'."));
        }

        if (draft.Gaps.Any())
        {
            _context.Warn($"{folder}: its headers and names leave some things open: {string.Join(", ", draft.Gaps)}. "
                + $"See the lines marked {RunFileDraft.Mark}.");
        }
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
