using System.Text.RegularExpressions;

namespace Hgmca.Cli;

/// <summary>A setting that differs between jobs.</summary>
/// <param name="Key">Its section and its name, as in "simulate.seed".</param>
/// <param name="Values">Its values. Null leaves the default.</param>
internal sealed record GridAxis(string Key, IReadOnlyList<Setting?> Values)
{
    /// <summary>The number of combinations of some axes.</summary>
    public static int PointsOf(IEnumerable<GridAxis> axes) => axes.Aggregate(1, (count, axis) => count * axis.Values.Count);

    /// <summary>A value as logs and tables show it.</summary>
    public static string Label(Setting? value) => value?.Text ?? "default";
}

/// <summary>The YAML file of a batch: settings that all jobs share, in sections, and a grid of those that vary.</summary>
internal sealed partial class GridFile : BatchGrid
{
    // Refuses a mistyped range before its jobs are listed. Larger batches must be split.
    public const int MaxJobs = 100_000;

    public const string FolderKey = "files.folder";
    public const string MapsKey = "files.maps";

    private const int Version = 1;
    private const string ListRemedy = "Put what varies under 'grid', and write a value for each channel as in 30,44,70.";

    private readonly YamlFile _file;
    private readonly IReadOnlyList<string> _keys;

    /// <param name="path">The file.</param>
    /// <param name="keys">Every setting, as in "simulate.seed".</param>
    /// <exception cref="InvalidInputException">The file is absent, is not YAML of this shape, or has too many jobs.</exception>
    public GridFile(string path, IReadOnlyList<string> keys)
    {
        (_file, _keys, Output) = (new(path), keys, Path.ChangeExtension(path, null) + "-results");
        string[] sections = [.. keys.Select(SectionOf).Distinct()];
        _file.ReadDocument(
            new(["out", "keep", "grid", .. sections], key => Elsewhere(key, "Put it in the section", SectionOf)),
            Version,
            "a grid is made of the sections 'simulate:' or 'files:', 'separate:' or 'apply:', and 'grid:'",
            ReadTop);
    }

    /// <summary>What a job can write.</summary>
    public static string[] Products => ["map", "model"];

    public static string SectionOf(string key) => key[..key.IndexOf('.', StringComparison.Ordinal)];

    private static string NameOf(string key) => key[(SectionOf(key).Length + 1)..];

    [GeneratedRegex(@"^([-+]?[0-9]+) *\.\. *([-+]?[0-9]+)$")]
    private static partial Regex Range();

    private string? Elsewhere(string name, string remedy, Func<string, string> place) =>
        _keys.Where(key => NameOf(key) == name).Select(key => $"'{place(key)}'").ToArray() is { Length: > 0 } places
            ? $"'{name}' does not say what it sets. {remedy} {string.Join(" or ", places)}."
            : null;

    private void ReadTop(string key)
    {
        long line = _file.Line;
        if (key == "out")
        {
            Output = _file.ReadValue(key)?.AsPath() ?? Output;
        }
        else if (key == "keep")
        {
            Kept = ReadKept(key);
        }
        else if (Sections.Add(key) && _file.IsAtMapping)
        {
            ReadSection(key);
        }
        else if (_file.ReadValue(key, "Indent its 'key: value' lines under it.") is not null)
        {
            throw _file.Error(line, $"'{key}' is a section. Indent its 'key: value' lines under it.");
        }
    }

    private string[] ReadKept(string key)
    {
        long line = _file.Line;
        string[] names = [.. ReadValues(key).SelectMany(setting => setting is null ? Products : Words(setting)).Except(["none"])];
        return names.Except(Products).FirstOrDefault() is { } unknown
            ? throw _file.Error(line, $"{key} takes map, model or none, not '{PrintableText.Shorten(unknown)}'.")
            : names;

        static string[] Words(Setting list) => list.Text.ToLowerInvariant().Split(',', StringSplitOptions.TrimEntries);
    }

    private void ReadSection(string section)
    {
        if (section == "grid")
        {
            _file.ReadMapping(new([.. _keys.Except([MapsKey])], name => Elsewhere(name, "Write", key => key)), ReadAxis);
            return;
        }

        _file.ReadMapping(new([.. _keys.Where(key => SectionOf(key) == section).Select(NameOf)]), name =>
        {
            if ($"{section}.{name}" == MapsKey)
            {
                Maps.AddRange(ReadValues(MapsKey).OfType<Setting>());
            }
            else
            {
                _file.ReadInto(Shared, $"{section}.{name}", ListRemedy);
            }
        });
    }

    private void ReadAxis(string key)
    {
        long line = _file.Line;
        int room = MaxJobs / GridAxis.PointsOf(Axes);
        Setting?[] values = [.. ReadValues(key).SelectMany(value => value is null ? [null] : Expand(key, value)).Take(room + 1)];
        string? problem = values.Length == 0 ? $"{key} has no values. List some, or remove it."
            : values.Length > room ? $"with {key} there are more than {MaxJobs} jobs, the limit. Split the batch."
            : values.GroupBy(value => value?.Text).FirstOrDefault(same => same.Count() > 1) is { } twice
                ? $"{key} has '{PrintableText.Shorten(twice.Key ?? "null")}' twice. Remove one."
            : null;
        Axes.Add(problem is null ? new(key, values) : throw _file.Error(line, problem));
        Sections.Add(SectionOf(key));
    }

    private List<Setting?> ReadValues(string key)
    {
        if (!_file.IsAtList)
        {
            return [_file.ReadValue(key)];
        }

        var values = new List<Setting?>();
        _file.ReadList(() => values.Add(_file.ReadValue(key, "Quote a value for each channel, as in '30,44,70'.")));
        return values;
    }

    private static IEnumerable<Setting?> Expand(string key, Setting value)
    {
        if (key == FolderKey && FilePatterns.IsPattern(value.Text))
        {
            return FilePatterns.Folders(value);
        }

        if (Range().Match(value.Text) is not { Success: true } range)
        {
            return [value];
        }

        int first = (value with { Text = range.Groups[1].Value }).AsNumber(int.MinValue, int.MaxValue);
        int last = (value with { Text = range.Groups[2].Value }).AsNumber(first, int.MaxValue);
        return Enumerable.Range(first, (int)Math.Min((long)last - first + 1, MaxJobs + 1))
            .Select(number => value with { Text = $"{number}" });
    }
}
