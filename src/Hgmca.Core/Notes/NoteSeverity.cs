namespace Hgmca.Core;

/// <summary>How much a <see cref="Note"/> matters, from the least.</summary>
public enum NoteSeverity
{
    /// <summary>What a fit chose for itself, and why.</summary>
    Choice,

    /// <summary>What a check found, if it passed.</summary>
    Finding,

    /// <summary>An option or an input that had no effect. It does the map no harm.</summary>
    Notice,

    /// <summary>Something that was assumed, given up or left unsettled, and that may spoil the result.</summary>
    Warning,

    /// <summary>A check that the result failed.</summary>
    Failure,
}
