namespace Hgmca.Simulation;

/// <summary>Makes the maps of one group of files after another, each while the one before goes to the disk.</summary>
/// <param name="bytes">The size of one group's maps.</param>
internal sealed class MapQueue(double bytes)
{
    // The maps that wait may take this fraction of the memory, which a simulation's own estimate does not count.
    private const double MaxMemoryFraction = 0.02;

    private readonly List<Func<HealpixMap[][]>> _makers = [];
    private Group? _current, _next;

    /// <summary>
    /// Queues what makes a group, and returns what fetches each of its files' maps. Any order works, but only this one is fast.
    /// </summary>
    public Func<int, HealpixMap[]> Add(Func<HealpixMap[][]> make)
    {
        int place = _makers.Count;
        _makers.Add(make);
        return file =>
        {
            HealpixMap[][] maps = Fetch(place);
            _current = file == maps.Length - 1 ? null : new(place, Task.FromResult(maps));
            return maps[file];
        };
    }

    private HealpixMap[][] Fetch(int place)
    {
        if (_current is { } current && current.Place == place)
        {
            return current.Maps.Result;
        }

        HealpixMap[][] maps = Interlocked.Exchange(ref _next, null) is { } next && next.Place == place
            ? next.Maps.GetAwaiter().GetResult()
            : _makers[place]();
        Garbage.Recycle();
        if (place + 1 < _makers.Count && Compute.Threads > 1 && bytes < MaxMemoryFraction * MemoryBudget.Available)
        {
            // A thread of its own leaves the pool's to the transforms.
            _next = new(place + 1, Task.Factory.StartNew(
                _makers[place + 1], CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default));
        }

        return maps;
    }

    private sealed record Group(int Place, Task<HealpixMap[][]> Maps);
}
