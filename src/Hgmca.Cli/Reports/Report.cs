using System.Text.Json.Nodes;

namespace Hgmca.Cli;

/// <summary>A line of headline figures and some tables, as text or as JSON.</summary>
/// <param name="columns">The names of the figures.</param>
/// <param name="figures">Their values.</param>
/// <param name="lmax">The last multipole of spectra.</param>
internal class Report(string[] columns, object?[] figures, int lmax)
{
    private readonly Table _summary = new("", "", columns, [figures]);
    private readonly List<Table> _tables = [];

    public void AddPropagated(IEnumerable<(string Name, RmsError Rms)> components) => Add(
        "propagated",
        "What each component leaves in the CMB map",
        ["component", "rms", "masked"],
        components.Select(one => new object?[] { one.Name, one.Rms.WholeSky, one.Rms.Masked }));

    public void PrintText(TextWriter writer)
    {
        writer.WriteLine(Table.Headline(columns, figures));
        _tables.ForEach(table => table.Print(writer));
    }

    public void PrintJson(TextWriter writer)
    {
        JsonObject report = _summary.ToJson(figures);
        report["lmax"] = lmax;
        _tables.ForEach(table => report[table.Name] = new JsonArray([.. table.Rows.Select(table.ToJson)]));
        writer.WriteLine(report.ToString());
    }

    /// <summary>Adds a table, unless it has no rows.</summary>
    protected void Add(string name, string title, string[] names, IEnumerable<object?[]> rows)
    {
        if (rows.ToList() is { Count: > 0 } present)
        {
            _tables.Add(new(name, title, names, present));
        }
    }
}
