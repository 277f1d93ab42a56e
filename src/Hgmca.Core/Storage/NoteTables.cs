namespace Hgmca.Core;

/// <summary>The tables of a model file that hold its notes: one for each, with the text in its header.</summary>
internal static class NoteTables
{
    private const int None = -1, FixedColumns = 3;

    public static IEnumerable<StoredTable> Encode(IReadOnlyList<Note> notes) => notes.Select((note, i) => StoredTable.Row(
        $"NOTE{i + 1}",
        [
            ("SEVERITY", (int)note.Severity), ("CHANNEL", note.Channel ?? None), ("FIELD", (int?)note.Field ?? None),
            .. note.Figures.Values.Select((value, j) => ($"FIGURE{j + 1}", value)),
        ]) with
    {
        Cards =
        [
            new("CODE", note.Code, ""), new("MESSAGE", note.Message, ""),
            .. note.Figures.Keys.Select((name, j) => new FitsCard($"NAME{j + 1}", name, "")),
        ],
    });

    public static IEnumerable<Note> Decode(StoredFile file, int count) => Enumerable.Range(1, count).Select(number =>
    {
        StoredTable table = file[$"NOTE{number}"];
        return new Note(Text("CODE"), (NoteSeverity)table.Integer("SEVERITY", 0, (int)NoteSeverity.Failure), Text("MESSAGE"))
        {
            Channel = table.Integer("CHANNEL", int.MinValue, int.MaxValue) is int channel and not None ? channel : null,
            Field = table.Integer("FIELD", None, (int)SkyField.B) is int field and not None ? (SkyField)field : null,
            Figures = Enumerable.Range(1, table.Columns.Length - FixedColumns)
                .ToDictionary(j => Text($"NAME{j}"), j => table.Number($"FIGURE{j}")),
        };

        string Text(string keyword) => table.Text(keyword) ?? throw table.Invalid(keyword);
    });
}
