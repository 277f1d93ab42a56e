using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Hgmca.Cli;

/// <summary>
/// A YAML file of options and channels. It is read from the parser's events, with no recursion and no expansion of nested
/// aliases, so no file can exhaust the stack or the memory.
/// </summary>
internal sealed class RunFile
{
    private const string VersionKey = "version";
    private const string ChannelsKey = "channels";
    private const int Version = 1;
    private const int MaxLength = 1 << 20;

    private readonly string _path;
    private readonly Parser _parser;
    private readonly Dictionary<AnchorName, Scalar> _anchors = [];
    private readonly IReadOnlyList<string> _channelKeys;

    /// <param name="path">The file.</param>
    /// <param name="optionKeys">The keys that may stand at the top.</param>
    /// <param name="channelKeys">The keys of a channel. The first names its map.</param>
    /// <exception cref="InvalidInputException">The file is absent, is not YAML of this shape, or has an unknown key.</exception>
    public RunFile(string path, IReadOnlyList<string> optionKeys, IReadOnlyList<string> channelKeys)
    {
        string text = string.Join('\n', TextLines.Read(path));
        (_path, _channelKeys, _parser) = (path, channelKeys, new(new StringReader(text)));
        if (text.Length > MaxLength)
        {
            throw new InvalidInputException(
                $"{path}: it is over 1 MB, the limit for a run file. Check that it is the right file.");
        }

        try
        {
            Options = ReadDocument([VersionKey, ChannelsKey, .. optionKeys]);
        }
        catch (Exception error) when (error is YamlException or InvalidOperationException or ArgumentException)
        {
            throw Error(
                (error as YamlException)?.Start ?? _parser.Current?.Start ?? Mark.Empty,
                $"this is not valid YAML: {error.Message.TrimEnd('.')}. Indent with spaces, and put odd text in single quotes.");
        }
    }

    /// <summary>The keys at the top, besides the version and the channels.</summary>
    public Dictionary<string, Setting> Options { get; }

    public List<Dictionary<string, Setting>> Channels { get; } = [];

    private Dictionary<string, Setting> ReadDocument(string[] keys)
    {
        _parser.Consume<StreamStart>();
        if (!_parser.TryConsume<DocumentStart>(out _) || !_parser.Accept<MappingStart>(out _))
        {
            throw Error(Here, $"a run file is made of lines such as 'method: hgmca' and '{ChannelsKey}:'. Check the path.");
        }

        Dictionary<string, Setting> options = ReadMapping(keys);
        _parser.Consume<DocumentEnd>();
        options.Remove(VersionKey);
        return _parser.Accept<StreamEnd>(out _)
            ? options
            : throw Error(Here, "a second document begins. Keep one run in a file.");
    }

    private Dictionary<string, Setting> ReadMapping(IReadOnlyList<string> known)
    {
        var settings = new Dictionary<string, Setting>();
        var seen = new HashSet<string>();
        _parser.Consume<MappingStart>();
        while (!_parser.TryConsume<MappingEnd>(out _))
        {
            Mark place = Here;
            string key = ReadKey(known);
            if (!seen.Add(key))
            {
                throw Error(place, $"the key '{key}' is repeated. Remove one.");
            }

            if (key == ChannelsKey)
            {
                ReadChannels();
            }
            else if (ReadValue(key) is { } value)
            {
                settings[key] = key != VersionKey || value.AsNumber(1, int.MaxValue) <= Version
                    ? value
                    : throw Error(place, $"its version is {value.Text}, and this release reads up to {Version}. Upgrade hgmca.");
            }
        }

        return settings;
    }

    private string ReadKey(IReadOnlyList<string> known)
    {
        Mark place = Here;
        string typed = PrintableText.Shorten(ReadValue("a key")?.Text ?? ""), key = typed.ToLowerInvariant().Replace('_', '-');
        return known.Contains(key) ? key : throw Error(place, key switch
        {
            "<<" => "merge keys are not supported. Write the channel's keys out.",
            _ when _channelKeys.Contains(key) => $"'{typed}' describes one channel. Put it in each entry of '{ChannelsKey}'.",
            _ => $"the key '{typed}' is unknown. Did you mean '{Spelling.Nearest(key, known)}'?",
        });
    }

    private void ReadChannels()
    {
        if (!_parser.TryConsume<SequenceStart>(out _))
        {
            throw Error(Here, $"'{ChannelsKey}' takes a list. Begin each entry with '- {_channelKeys[0]}: FILE'.");
        }

        while (!_parser.TryConsume<SequenceEnd>(out _))
        {
            Mark place = Here;
            Channels.Add(
                _parser.Accept<MappingStart>(out _) ? ReadMapping(_channelKeys)
                : ReadValue(_channelKeys[0]) is { } map ? new() { [_channelKeys[0]] = map }
                : throw Error(place, "this channel is empty. Name its map."));
            if (Channels.Count > MultiFrequencySky.MaxChannels)
            {
                throw Error(place, $"there are more channels than the limit of {MultiFrequencySky.MaxChannels}. Use fewer.");
            }
        }
    }

    /// <returns>Null for YAML's null, which leaves the default.</returns>
    private Setting? ReadValue(string key)
    {
        Mark place = Here;
        Scalar? scalar = _parser.TryConsume<Scalar>(out Scalar? plain) ? plain
            : _parser.TryConsume<AnchorAlias>(out AnchorAlias? alias) ? _anchors.GetValueOrDefault(alias.Value)
            : null;
        if (scalar is null || scalar.Value.Contains('\0', StringComparison.Ordinal))
        {
            throw Error(place, $"{key} takes one plain value. Check the indentation.");
        }

        _anchors[scalar.Anchor] = scalar;
        bool isNull = scalar is { Style: ScalarStyle.Plain, Value: "~" or "null" or "Null" or "NULL" };
        return isNull || string.IsNullOrWhiteSpace(scalar.Value)
            ? null
            : new(scalar.Value.Trim(), $"{_path}, line {place.Line}: {key}", Path.GetDirectoryName(_path) ?? "");
    }

    private Mark Here => _parser.Accept<ParsingEvent>(out ParsingEvent? next) ? next.Start : Mark.Empty;

    private InvalidInputException Error(Mark place, string causeAndRemedy) =>
        new($"{_path}, line {place.Line}: {causeAndRemedy}");
}
