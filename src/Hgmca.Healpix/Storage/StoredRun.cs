namespace Hgmca.Healpix;

/// <summary>Hands out the values of a stored column in consecutive runs, whose lengths come from the same file.</summary>
internal sealed class StoredRun<T>(T[] values)
{
    private int _taken;

    /// <exception cref="InvalidDataException">Too few are left.</exception>
    public T[] Take(long count) => count <= values.Length - _taken
        ? values[_taken..(_taken += (int)count)]
        : throw new InvalidDataException("one of its tables is too short");
}
