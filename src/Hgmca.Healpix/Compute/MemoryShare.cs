using System.ComponentModel;

namespace Hgmca.Healpix;

/// <summary>The part of a machine's memory that falls to this process.</summary>
/// <param name="Bytes">The most that it may fill.</param>
/// <param name="Whose">Ends the words "only 2 GB is available".</param>
/// <param name="Remedy">How to get more, as a clause.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed record MemoryShare(long Bytes, string Whose, string Remedy);
