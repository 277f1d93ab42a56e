namespace Hgmca.Healpix;

/// <summary>As a type argument, this lets the JIT drop the other direction from a kernel.</summary>
internal readonly struct Analysing;

/// <inheritdoc cref="Analysing"/>
internal readonly struct Synthesising;
