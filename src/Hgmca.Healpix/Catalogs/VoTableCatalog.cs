using System.Text;
using System.Xml;

namespace Hgmca.Healpix;

/// <summary>Reads a VOTable whose rows are TABLEDATA, BINARY or BINARY2. Nothing that it refers to is ever fetched.</summary>
internal sealed class VoTableCatalog
{
    // A byte of a binary stream may be a cell, which takes forty as text.
    private const int MaxCells = 1 << 26;

    private readonly string _path;
    private readonly XmlReader _xml;
    private readonly List<Table> _tables = [];
    private readonly List<(string? Id, StatedSystem? System)> _systems = [];
    private readonly Dictionary<string, string?> _parameters = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<string> _warnings = [];
    private string? _serviceError;
    private int _cellCount;

    // The depth of the FIELD that is open, whose children these are, or null.
    private int? _fieldDepth;
    private bool _hasNullFlags;

    private VoTableCatalog(string path, XmlReader xml) => (_path, _xml) = (path, xml);

    private Table Current => _tables.LastOrDefault() ?? throw new InvalidDataException($"a {_xml.LocalName} is in no TABLE");

    /// <summary>Whether some text is XML, once the blanks at its start have been read.</summary>
    public static bool Recognizes(TextReader text)
    {
        while (text.Peek() is >= 0 and int next && char.IsWhiteSpace((char)next))
        {
            text.Read();
        }

        return text.Peek() == '<';
    }

    /// <exception cref="InvalidInputException">It is no VOTable, is damaged, or has no such table.</exception>
    public static CatalogTable Read(string path, TextReader text, CatalogReadOptions options, CancellationToken cancellation)
    {
        try
        {
            using var xml = XmlReader.Create(
                text, new() { DtdProcessing = DtdProcessing.Ignore, XmlResolver = null, CheckCharacters = false });
            var file = new VoTableCatalog(path, xml);
            if (xml.MoveToContent() != XmlNodeType.Element || xml.LocalName != "VOTABLE")
            {
                throw new InvalidInputException(
                    $"{path}: this is a web page or other XML, not a VOTable. Fetch the table itself, as a VOTable or as FITS.");
            }

            while (xml.Read())
            {
                cancellation.ThrowIfCancellationRequested();
                file.Visit();
            }

            return file.Chosen(options);
        }
        catch (Exception error) when (error is XmlException or InvalidDataException)
        {
            string cause = error.Message.Length > 300 ? "it is damaged" : error.Message.TrimEnd('.');
            throw new InvalidInputException(
                $"{path}: it cannot be read as a VOTable: {cause}. Fetch it again, or in another format.", error);
        }
    }

    private void Visit()
    {
        if (_xml.NodeType != XmlNodeType.Element)
        {
            return;
        }

        _fieldDepth = _xml.Depth > _fieldDepth ? _fieldDepth : null;
        switch (_xml.LocalName)
        {
            case "COOSYS":
                _systems.Add((_xml["ID"], StatedSystem.Of(_xml["system"], _xml["equinox"])));
                break;
            case "PARAM" when _xml["name"] is { } name:
                _parameters[name] = _xml["value"]?.Trim('\'', '"', ' ');
                break;
            case "INFO":
                ReadStatus($"{_xml["name"]}={_xml["value"]}");
                break;
            case "TABLE":
                Table? model = _xml["ref"] is { } reference ? _tables.Find(table => table.Id == reference) : null;
                _tables.Add(new(_xml["ID"], _xml["name"] ?? _xml["ID"] ?? "", [.. model?.Fields ?? []]));
                break;
            case "FIELD" when Current.Rows.Count == 0:
                var column = new CatalogColumn(_xml["name"] ?? _xml["ID"] ?? "", _xml["unit"]) { Ucd = _xml["ucd"] };
                Current.Fields.Add(new(column, _xml["datatype"] ?? "char", _xml["arraysize"], _xml["ref"]));
                _fieldDepth = _xml.Depth;
                break;
            case "DESCRIPTION" when _fieldDepth is not null && Current.Fields is [.., var field]:
                Current.Fields[^1] = field with { Column = field.Column with { Description = ReadText() } };
                break;
            case "VALUES" when _fieldDepth is not null && Current.Fields is [.., var field]:
                Current.Fields[^1] = field with { NullMarker = _xml["null"] };
                break;
            case "TR":
                ReadRow();
                break;
            case "BINARY" or "BINARY2":
                _hasNullFlags = _xml.LocalName == "BINARY2";
                break;
            case "FITS" or "CSV" or "PARQUET":
                throw new InvalidDataException($"its rows are {_xml.LocalName}, not TABLEDATA, BINARY or BINARY2");
            case "STREAM":
                ReadStream();
                break;
        }
    }

    private void ReadStatus(string status)
    {
        string text = $"{status} {ReadText()}".Trim();
        string report = text[(text.IndexOf('=', StringComparison.Ordinal) + 1)..].Trim(' ', '"');
        bool isError = status.StartsWith("ERROR=", StringComparison.OrdinalIgnoreCase) || status == "QUERY_STATUS=ERROR";
        _serviceError ??= isError ? report[..Math.Min(report.Length, 200)] : null;
        _warnings.AddRange(CatalogTable.WarningsOfStatus(_path, [text]));
    }

    // The reader is left on the element's end.
    private string ReadText()
    {
        var text = new StringBuilder();
        for (int depth = _xml.IsEmptyElement ? -1 : _xml.Depth; depth >= 0 && _xml.Read() && _xml.Depth > depth;)
        {
            text.Append(_xml.NodeType is XmlNodeType.Text or XmlNodeType.CDATA ? _xml.Value : "");
        }

        return text.ToString().Trim();
    }

    private void ReadRow()
    {
        var cells = new List<string>();
        for (int depth = _xml.IsEmptyElement ? -1 : _xml.Depth; depth >= 0 && _xml.Read() && _xml.Depth > depth;)
        {
            if (_xml.NodeType == XmlNodeType.Element)
            {
                cells.Add(ReadText());
            }
        }

        AddRow([.. cells]);
    }

    private void ReadStream()
    {
        if (_xml["href"] is not null)
        {
            throw new InvalidDataException("its rows are in another file, which is not fetched");
        }

        using var decoded = new MemoryStream();
        byte[] block = new byte[1 << 16];
        for (int count; (count = _xml.ReadElementContentAsBase64(block, 0, block.Length)) > 0;)
        {
            decoded.Write(block, 0, count);
        }

        ReadOnlySpan<byte> bytes = decoded.GetBuffer().AsSpan(0, (int)decoded.Length);
        List<VoField> fields = Current.Fields;
        while (!bytes.IsEmpty)
        {
            int before = bytes.Length;
            ReadOnlySpan<byte> nullFlags = VoField.Take(ref bytes, _hasNullFlags ? (fields.Count + 7) / 8 : 0);
            string[] cells = new string[fields.Count];
            for (int i = 0; i < cells.Length; i++)
            {
                string text = fields[i].Take(ref bytes);
                cells[i] = _hasNullFlags && (nullFlags[i / 8] & (0x80 >> (i % 8))) != 0 ? "" : text;
            }

            AddRow(bytes.Length < before ? cells : throw new InvalidDataException("it has rows but no columns"));
        }
    }

    private void AddRow(string[] cells)
    {
        if (cells.Length != Current.Fields.Count)
        {
            throw new InvalidDataException(
                $"row {Current.Rows.Count + 1} has {cells.Length} cells for {Current.Fields.Count} columns");
        }

        MemoryBudget.RequireRoomAfter(Current.Rows.Count);
        _cellCount += cells.Length;
        Current.Rows.Add(_cellCount <= MaxCells ? cells : throw new InvalidInputException(
            $"{_path}: it has more than the limit of {MaxCells} cells. {InputFile.TrimRemedy}."));
    }

    private CatalogTable Chosen(CatalogReadOptions options)
    {
        if (_serviceError is not null && _tables.All(table => table.Rows.Count == 0))
        {
            throw new InvalidInputException(
                $"{_path}: it holds no sources, but the archive's error '{_serviceError}'. Correct the query.");
        }

        _warnings.AddRange(_serviceError is null ? [] : [$"{_path}: it may lack sources, as it reports '{_serviceError}'."]);
        StatedSystem? common = StatedSystem.Worst(
            _systems.Select(system => system.System).Append(StatedSystem.OfKeywords(_parameters.GetValueOrDefault)));
        CatalogTable[] tables =
        [
            .. _tables.Select((table, i) => new CatalogTable(_path, ColumnsOf(table), table.Rows.Count)
            {
                Place = (i + 1, table.Name),
                System = common,
                Warnings = [.. _warnings.Distinct()],
            }),
        ];
        return CatalogTables.Choose(_path, tables, options);
    }

    private CatalogColumn[] ColumnsOf(Table table) =>
    [
        .. table.Fields.Select((field, i) => field.Column.WithText(row => table.Rows[row][i], field.NullMarker) with
        {
            System = field.Reference is null ? null : _systems.Find(system => system.Id == field.Reference).System,
        }),
    ];

    private sealed record Table(string? Id, string Name, List<VoField> Fields)
    {
        public List<string[]> Rows { get; } = [];
    }
}
