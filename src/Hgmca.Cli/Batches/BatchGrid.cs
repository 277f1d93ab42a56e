namespace Hgmca.Cli;

/// <summary>The settings that all jobs of a batch share, and a grid of those that vary.</summary>
internal class BatchGrid
{
    /// <summary>The folder of the results.</summary>
    public string Output { get; set; } = "";

    /// <summary>Which of "map" and "model" each job writes; null for the default.</summary>
    public string[]? Kept { get; set; }

    /// <summary>The sections that it has, even if they are empty.</summary>
    public HashSet<string> Sections { get; } = [];

    public Dictionary<string, Setting> Shared { get; } = [];

    /// <summary>The names of the maps, or patterns for them.</summary>
    public List<Setting> Maps { get; } = [];

    public List<GridAxis> Axes { get; } = [];
}
