namespace Hgmca.Healpix;

/// <summary>
/// Counts the Legendre sums that some work makes, until it is disposed. Unlike a time, that is the same anywhere.
/// </summary>
internal sealed class TransformTally : IDisposable
{
    private static readonly AsyncLocal<TransformTally?> s_current = new();

    private readonly AmbientScope<TransformTally?> _scope;
    private readonly Dictionary<(string Kind, int Nside, int Lmax), int> _counts = [];

    public TransformTally() => _scope = new(s_current, this);

    /// <summary>The maps that went through each kind of work, at each size.</summary>
    public IReadOnlyDictionary<(string Kind, int Nside, int Lmax), int> Counts => _counts;

    public static void Add(string kind, int nside, int lmax, int maps)
    {
        if (s_current.Value?._counts is { } counts)
        {
            lock (counts)
            {
                counts[(kind, nside, lmax)] = counts.GetValueOrDefault((kind, nside, lmax)) + maps;
            }
        }
    }

    public void Dispose() => _scope.Dispose();
}
