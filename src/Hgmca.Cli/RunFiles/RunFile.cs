namespace Hgmca.Cli;

/// <summary>A YAML file of options and channels.</summary>
internal sealed class RunFile
{
    /// <summary>The one key of a channel that takes a list.</summary>
    public const string SplitsKey = "splits";

    private const string ChannelsKey = "channels";
    private const int Version = 1;

    private readonly YamlFile _file;
    private readonly IReadOnlyList<string> _channelKeys;

    /// <param name="path">The file.</param>
    /// <param name="optionKeys">The keys that may stand at the top.</param>
    /// <param name="channelKeys">The keys of a channel. The first names its map.</param>
    /// <exception cref="InvalidInputException">The file is absent, is not YAML of this shape, or has an unknown key.</exception>
    public RunFile(string path, IReadOnlyList<string> optionKeys, IReadOnlyList<string> channelKeys)
    {
        (_file, _channelKeys) = (new(path), channelKeys);
        var keys = new YamlKeys(
            [ChannelsKey, .. optionKeys],
            key => channelKeys.Contains(key) ? $"'{key}' describes one channel. Put it in each entry of '{ChannelsKey}'." : null);
        _file.ReadDocument(keys, Version, $"a run file is made of lines such as 'method: hgmca' and '{ChannelsKey}:'", key =>
        {
            if (key != ChannelsKey)
            {
                _file.ReadInto(Options, key);
            }
            else if (_file.IsAtList)
            {
                _file.ReadList(ReadChannel);
            }
            else
            {
                throw _file.Error(_file.Line, $"'{key}' takes a list. Begin each entry with '- {channelKeys[0]}: FILE'.");
            }
        });
    }

    /// <summary>The keys at the top, besides the version and the channels.</summary>
    public Dictionary<string, Setting> Options { get; } = [];

    public List<Dictionary<string, Setting>> Channels { get; } = [];

    private void ReadChannel()
    {
        (long line, var settings) = (_file.Line, new Dictionary<string, Setting>());
        if (_file.IsAtMapping)
        {
            _file.ReadMapping(new(_channelKeys), key =>
            {
                if (key == SplitsKey && _file.IsAtList)
                {
                    List<Setting?> items = [];
                    _file.ReadList(() => items.Add(_file.ReadValue(key)));
                    settings[key] = new("", key) { Items = [.. items.OfType<Setting>()] };
                }
                else
                {
                    _file.ReadInto(settings, key);
                }
            });
        }
        else
        {
            settings[_channelKeys[0]] =
                _file.ReadValue(_channelKeys[0]) ?? throw _file.Error(line, "this channel is empty. Name its map.");
        }

        Channels.Add(settings);
        if (Channels.Count > MultiFrequencySky.MaxChannels)
        {
            throw _file.Error(line, $"there are more channels than the limit of {MultiFrequencySky.MaxChannels}. Use fewer.");
        }
    }
}
