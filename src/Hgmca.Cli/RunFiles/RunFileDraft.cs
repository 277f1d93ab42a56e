using System.Text.RegularExpressions;
using static System.FormattableString;

namespace Hgmca.Cli;

/// <summary>A first run file for a folder of maps. What the folder does not tell becomes a comment for the user.</summary>
internal sealed partial class RunFileDraft
{
    public const string Mark = "TODO";

    private readonly List<string> _lines = [];
    private readonly List<string> _gaps = [];
    private readonly string _home;

    /// <param name="inventory">The folder's maps.</param>
    /// <param name="home">The folder in which the run file will lie.</param>
    public RunFileDraft(ChannelInventory inventory, string home)
    {
        _home = RealPath.Of(Path.GetFullPath(home));
        IReadOnlyList<InventoryChannel> channels = inventory.Channels;
        _lines.AddRange(
            "# For 'hgmca separate --config', from the maps' headers and names. Any of its options is a key here.",
            "version: 1",
            "out: cmb.fits");
        if (channels.All(channel => channel.HasStokes))
        {
            _lines.Add("pol: true");
        }
        else if (channels.Any(channel => channel.HasStokes))
        {
            _lines.Add("# Only some maps have Q and U. For those, list them alone and add 'pol: true'.");
        }

        if (channels.Select(channel => channel.Frame).Where(frame => frame != CoordinateFrame.Unknown).Distinct().Count() > 1)
        {
            Ask("", "frame", "the maps are in several. Name the one to rotate them into, such as galactic.");
        }

        _lines.AddRange(inventory.Masks.Select(mask => $"# mask: {PathOf(mask)}"));
        _lines.Add("channels:");
        foreach (InventoryChannel channel in channels)
        {
            Add(channel, channel.Gigahertz is { } known && channels.Count(other => other.Gigahertz == known) > 1);
        }

        if (inventory.Unused is not [])
        {
            Ask("", "unused maps", "these belong to no channel, as far as their names and headers tell.");
            _lines.AddRange(inventory.Unused.Select(path => $"#   {PathOf(path)}"));
        }
    }

    public string Text => string.Concat(_lines.Select(line => $"{line}\n"));

    /// <summary>The kinds of things that are left to the user.</summary>
    public IEnumerable<string> Gaps => _gaps.Distinct();

    /// <summary>Any text as a YAML string that reads back the same, and stays on one line even in a comment.</summary>
    private static string Quoted(string text) => $"\"{Special().Replace(text, match => Escaped(match.Value[0]))}\"";

    private static string Escaped(char character) => character is '"' or '\\' ? $"\\{character}" : $"\\u{(int)character:X4}";

    [GeneratedRegex(@"[""\\\p{Cc}\p{Zl}\p{Zp}\uFEFF\uFFFE\uFFFF]")]
    private static partial Regex Special();

    private void Add(InventoryChannel channel, bool sharesFrequency)
    {
        const string Indent = "    ";
        (string Key, string? Path)[] files =
            [("map", channel.Map), ("noise-rms", channel.NoiseRms), ("hits", channel.Hits), ("transfer", channel.Transfer)];
        List<string> keys = [.. files.Where(file => file.Path is not null).Select(file => $"{file.Key}: {PathOf(file.Path!)}")];
        keys.AddRange(channel.Splits is [] ? [] : [$"{RunFile.SplitsKey}: [{string.Join(", ", channel.Splits.Select(PathOf))}]"]);
        _lines.AddRange(keys.Select((key, i) => (i == 0 ? "  - " : Indent) + key));
        Set("freq", channel.Gigahertz, "its frequency in GHz. Foregrounds and some units need it.");
        Set("fwhm", channel.FwhmArcminutes, "its beam in arcminutes, or 'beam: FILE'. With none, all maps count as sharing one.");
        if (channel.Units is [{ } unit] && TemperatureUnits.IsKnown(unit))
        {
            _lines.Add($"{Indent}unit: {Quoted(unit)}");
        }
        else if (!channel.Units.All(stated => stated is not null && TemperatureUnits.IsKnown(stated)))
        {
            string stated = string.Join(" and ", channel.Units.Select(text => text is null ? "none" : Quoted(text)));
            Ask(Indent, "unit", $"it states {stated}. Give one such as K_CMB, uK_RJ or MJy/sr.");
        }

        if (sharesFrequency && channel.FwhmArcminutes is null)
        {
            Ask(Indent, "twin", "another channel has this frequency. Remove any that is a copy or a split.");
        }

        _lines.AddRange(channel.Cards.Select(card => $"{Indent}# Its header has {card.Keyword} = {Quoted(card.Value)}."));

        void Set(string key, double? value, string question)
        {
            if (value is double number)
            {
                _lines.Add(Invariant($"{Indent}{key}: {number:G12}"));
            }
            else
            {
                Ask(Indent, key, question);
            }
        }
    }

    private void Ask(string indent, string key, string question)
    {
        _gaps.Add(key);
        _lines.Add($"{indent}# {Mark} {key}: {question}");
    }

    // A run file's reader trims spaces and expands ~, so a path that begins with either gets a folder before it.
    private string PathOf(string path)
    {
        string folder = RealPath.Of(Path.GetDirectoryName(Path.GetFullPath(path))!);
        string full = Path.Combine(folder, Path.GetFileName(path)), relative = Path.GetRelativePath(_home, full);
        relative = relative.Length < full.Length ? relative : full;
        return Quoted(relative[0] == '~' || char.IsWhiteSpace(relative[0]) ? Path.Combine(".", relative) : relative);
    }
}
