namespace Hgmca.Cli;

/// <summary>A process's place among those that one launcher started, or a task's place in a job array.</summary>
/// <param name="Source">The variable that gave the rank, for messages.</param>
/// <param name="Rank">From 0. With no size it is the launcher's own number, which for an array may start anywhere.</param>
/// <param name="Size">Null if the launcher does not say.</param>
/// <param name="OnNode">How many of the processes are on this node, or 1 if the launcher does not say.</param>
internal sealed record RankPlace(string Source, int Rank, int? Size, int OnNode = 1);
