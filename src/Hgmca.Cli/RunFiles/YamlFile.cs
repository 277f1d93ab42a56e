using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Hgmca.Cli;

/// <summary>
/// Walks a YAML file of settings. It reads the parser's events, with no recursion of its own and no expansion of nested
/// aliases, so no file can exhaust the stack or the memory.
/// </summary>
internal sealed class YamlFile
{
    public const string VersionKey = "version";

    // In characters: far above any run file, so that a map given by mistake is refused before it is parsed.
    private const int MaxLength = 1 << 20;

    private readonly string _path;
    private readonly string[] _lines;
    private readonly Parser _parser;
    private readonly Dictionary<AnchorName, Scalar> _anchors = [];

    /// <exception cref="InvalidInputException">The file is absent, too large or not text.</exception>
    public YamlFile(string path)
    {
        if (File.Exists(path) && new FileInfo(path).Length > MaxLength * sizeof(char))
        {
            throw TooLong();
        }

        // YAML allows a tab in a blank line and before a comment, but the parser does not.
        _lines = [.. InputFile.ReadLines(path).Select(line => line.TrimStart() is "" or ['#', ..] ? Untabbed(line) : line)];
        string text = string.Join('\n', _lines);
        (_path, _parser) = (path, text.Length <= MaxLength ? new(new StringReader(text)) : throw TooLong());

        InvalidInputException TooLong() => new($"{path}: it is over 1 MB, the limit for YAML. Check that it is the right file.");

        static string Untabbed(string line) => new string(' ', line.Length - line.TrimStart().Length) + line.TrimStart();
    }

    public bool IsAtMapping => _parser.Accept<MappingStart>(out _);

    public bool IsAtList => _parser.Accept<SequenceStart>(out _);

    /// <summary>The line of what comes next.</summary>
    public long Line => _parser.Accept<ParsingEvent>(out ParsingEvent? next) ? next.Start.Line : 1;

    /// <summary>Reads the one mapping that the file must be.</summary>
    /// <param name="keys">The keys at the top, besides the version.</param>
    /// <param name="newestVersion">The last version that the caller knows.</param>
    /// <param name="shape">What such a file looks like, for a message.</param>
    /// <param name="read">Reads the value of a key.</param>
    /// <exception cref="InvalidInputException">It is not YAML of this shape, or is of a later version.</exception>
    public void ReadDocument(YamlKeys keys, int newestVersion, string shape, Action<string> read)
    {
        try
        {
            _parser.Consume<StreamStart>();
            if (!_parser.TryConsume<DocumentStart>(out _) || !IsAtMapping)
            {
                throw Error(Line, $"{shape}. Check the path.");
            }

            ReadMapping(keys with { Known = [VersionKey, .. keys.Known] }, key =>
            {
                long line = Line;
                if (key != VersionKey)
                {
                    read(key);
                }
                else if (ReadValue(key) is { } version && version.AsNumber(1, int.MaxValue) > newestVersion)
                {
                    throw Error(
                        line, $"its version is {version.Text}, and this release reads up to {newestVersion}. Upgrade hgmca.");
                }
            });
            _parser.Consume<DocumentEnd>();
            if (!_parser.Accept<StreamEnd>(out _))
            {
                throw Error(Line, "a second document begins. Keep one in a file.");
            }
        }
        catch (Exception error) when (error is YamlException or InvalidOperationException or ArgumentException)
        {
            (long line, string cause) = YamlFault.Find(_lines)
                ?? (_parser.Current?.Start.Line ?? 1, $"{error.Message.TrimEnd('.')}. Put odd text in single quotes.");
            throw Error(line, $"this is not valid YAML: {cause}");
        }
    }

    /// <summary>Calls back for each key of the mapping that comes next. The callback reads the value.</summary>
    public void ReadMapping(YamlKeys keys, Action<string> read)
    {
        var seen = new HashSet<string>();
        _parser.Consume<MappingStart>();
        while (!_parser.TryConsume<MappingEnd>(out _))
        {
            long line = Line;

            // To YAML such a space is part of the key, which would then count as one at the top.
            if (_parser.Current is Scalar { Start.Column: 1, Style: ScalarStyle.Plain, Value: [char first, ..] }
                && char.IsWhiteSpace(first))
            {
                throw Error(line, YamlFault.OddSpace);
            }

            string typed = PrintableText.Shorten(ReadValue("a key")?.Text ?? "");
            string key = keys.Match(typed) ?? throw Error(line, keys.Explain(typed));
            read(seen.Add(key) ? key : throw Error(line, $"the key '{key}' is repeated. Remove one."));
        }
    }

    /// <summary>Calls back for each entry of the list that comes next. The callback reads the entry.</summary>
    public void ReadList(Action read)
    {
        _parser.Consume<SequenceStart>();
        while (!_parser.TryConsume<SequenceEnd>(out _))
        {
            read();
        }
    }

    /// <returns>Null for YAML's null, which leaves the default.</returns>
    public Setting? ReadValue(string key, string remedy = "Check the indentation.")
    {
        long line = Line;
        Scalar? scalar = _parser.TryConsume<Scalar>(out Scalar? plain) ? plain
            : _parser.TryConsume<AnchorAlias>(out AnchorAlias? alias) ? _anchors.GetValueOrDefault(alias.Value) ?? throw Error(
                line, $"*{PrintableText.Shorten(alias.Value.Value)} is an alias, and no plain value before it has that anchor. "
                + "Put a pattern that begins with * in single quotes.")
            : null;
        if (scalar is null || scalar.Value.Contains('\0', StringComparison.Ordinal))
        {
            throw Error(line, $"{key} takes one plain value. {remedy}");
        }

        _anchors[scalar.Anchor] = scalar;
        bool isNull = scalar is { Style: ScalarStyle.Plain, Value: "~" or "null" or "Null" or "NULL" };
        return isNull || string.IsNullOrWhiteSpace(scalar.Value)
            ? null
            : new(scalar.Value.Trim(), $"{_path}, line {line}: {key}", Path.GetDirectoryName(_path) ?? "");
    }

    /// <summary>Reads a value into some settings, unless it is null.</summary>
    public void ReadInto(Dictionary<string, Setting> settings, string key, string remedy = "Check the indentation.")
    {
        if (ReadValue(key, remedy) is { } value)
        {
            settings[key] = value;
        }
    }

    public InvalidInputException Error(long line, string causeAndRemedy) => new($"{_path}, line {line}: {causeAndRemedy}");
}
