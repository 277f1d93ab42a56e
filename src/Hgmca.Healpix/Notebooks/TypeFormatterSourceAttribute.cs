namespace Hgmca.Healpix;

/// <summary>
/// Marks a type that a notebook shows through <see cref="NotebookFormatter"/>. .NET Interactive finds this attribute and
/// its members by name, so we need no reference to it, and none of these names may change.
/// </summary>
[AttributeUsage(AttributeTargets.Class)]
internal sealed class TypeFormatterSourceAttribute : Attribute
{
    public Type FormatterSourceType { get; } = typeof(NotebookFormatter);

    public string[] PreferredMimeTypes { get; } = [NotebookFormatter.Html];
}
