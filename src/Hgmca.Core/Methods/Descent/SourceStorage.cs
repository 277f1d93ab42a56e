namespace Hgmca.Core;

/// <summary>Where a descent keeps S. Sweeps are bound by memory traffic, and S is nearly half of it.</summary>
internal enum SourceStorage
{
    /// <summary>Beside X, for the whole descent.</summary>
    Kept,

    /// <summary>In a copy of one patch, for one visit. It suits small patches whose visits all start with a reset.</summary>
    PerVisit,

    /// <summary>Nowhere; see <see cref="AlternatingPatch"/>.</summary>
    Replayed,
}
