using System.Text.Json.Nodes;

namespace Hgmca.Cli;

/// <summary>A line of headline figures and some tables, as text or as JSON.</summary>
internal class Report(IReadOnlyList<string> names, IReadOnlyList<double?> figures, int lmax)
{
    private readonly List<(string Key, ResultTable Table)> _tables = [];

    public void AddPropagated(IEnumerable<(string Name, RmsError Rms)> components) => Add(
        "propagated",
        "What each component leaves in the CMB map",
        ["component", "rms", "masked"],
        components.Select(component => new object?[] { component.Name, component.Rms.WholeSky, component.Rms.Masked }));

    public void PrintText(CommandContext context)
    {
        context.Output.WriteLine(ResultTable.Headline(names, figures));
        _tables.ForEach(entry => context.Print(entry.Table));
    }

    public void PrintJson(CommandContext context)
    {
        JsonObject report = ToJson(names, [.. figures]);
        report["lmax"] = lmax;
        _tables.ForEach(
            entry => report[entry.Key] = new JsonArray([.. entry.Table.Rows.Select(row => ToJson(entry.Table.Columns, row))]));
        context.Output.WriteLine(report.ToString());
    }

    /// <summary>Adds a table under its key in JSON, unless it has no rows.</summary>
    protected void Add(string key, string title, string[] columns, IEnumerable<object?[]> rows)
    {
        if (rows.ToList() is { Count: > 0 } present)
        {
            _tables.Add((key, new(title, columns, present)));
        }
    }

    public static JsonArray ToJson(IEnumerable<string> texts) => new([.. texts.Select(text => (JsonNode)text)]);

    /// <summary>Notes, whose channels count from 1 as they do in the options.</summary>
    public static JsonArray ToJson(IEnumerable<Note> notes) => new([.. notes.Select(note =>
    {
        JsonObject entry = ToJson(
            ["code", "severity", "channel", "field", "message"],
            [note.Code, $"{note.Severity}".ToLowerInvariant(), note.Channel + 1, note.Field?.ToString(), Flags.In(note.Message)]);
        entry["figures"] = ToJson(note.Figures.Keys, [.. note.Figures.Values]);
        return entry;
    })]);

    // JSON has no NaN or infinity, so they become null.
    public static JsonObject ToJson(IEnumerable<string> columns, object?[] row) =>
        new(columns.Zip(row, (column, cell) => KeyValuePair.Create<string, JsonNode?>(column, cell switch
        {
            double number => double.IsFinite(number) ? number : null,
            int or long => Convert.ToInt64(cell, null),
            _ => cell as string,
        })));
}
