namespace Hgmca.Core;

/// <summary>How far a fit has come.</summary>
/// <param name="Stage">What it is doing, in words for a user.</param>
/// <param name="Fraction">An estimate of the fraction of the whole fit that is done. It rises from 0 to 1.</param>
public readonly record struct FitProgress(string Stage, double Fraction);
