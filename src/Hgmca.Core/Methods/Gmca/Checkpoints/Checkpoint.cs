using System.ComponentModel;
using System.Text.Json.Serialization;

namespace Hgmca.Core;

/// <summary>
/// A file in which a fit saves its sweeps as it goes. A fit that finds the file resumes from it, and gives the bits of an
/// unbroken run. It refuses a file that other maps or options made, and never replaces such a file.
/// </summary>
/// <param name="Path">
/// The file. It stays when the fit has ended. Fits of E and B put ".E" and ".B" before its extension.
/// </param>
[JsonConverter(typeof(RecordJson<Checkpoint>)), JsonRecord(typeof(Checkpoint))]
public sealed record Checkpoint(string Path)
{
    /// <summary>The least time from one write to the next. The default is ten seconds.</summary>
    public TimeSpan Interval
    {
        get;
        init => field = value >= TimeSpan.Zero ? value : throw Guard.OutOfRange(nameof(Interval), value, $"zero or more");
    } = TimeSpan.FromSeconds(10);

    /// <summary>A file of its own for one of several fits, with a tag before the extension.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public Checkpoint Tagged(string tag) =>
        this with { Path = System.IO.Path.ChangeExtension(Path, tag + System.IO.Path.GetExtension(Path)) };

    internal Checkpoint For(SkyField field) => field == SkyField.T ? this : Tagged($"{field}");
}
