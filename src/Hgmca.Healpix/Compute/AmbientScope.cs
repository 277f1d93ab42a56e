namespace Hgmca.Healpix;

/// <summary>Gives a setting a value for the calling code and the tasks that it starts, until it is disposed.</summary>
internal sealed class AmbientScope<T> : IDisposable
{
    private readonly AsyncLocal<T> _setting;
    private readonly T _previous;

    public AmbientScope(AsyncLocal<T> setting, T value) =>
        (_setting, _previous, setting.Value) = (setting, setting.Value!, value);

    public void Dispose() => _setting.Value = _previous;
}
