namespace Hgmca.Core;

/// <summary>What the failure of a null test points to.</summary>
/// <param name="Code">That of its note.</param>
/// <param name="Subject">What such tests look at.</param>
/// <param name="Advice">The likely causes and the remedy.</param>
internal sealed record NullFault(string Code, string Subject, string Advice)
{
    private const string ParityCode = "null-parity", DriftCode = "null-drift", LeakCode = "null-leak", SharedCode = "null-shared";
    private const string Splits = "the splits";

    public static NullFault Parity { get; } = new(
        ParityCode, "parity",
        "The CMB has none. Check the polarisation angles, leakage of E or T into B, and whether the mask leaves foregrounds.");

    public static NullFault Drift { get; } = new(
        DriftCode, Splits,
        "The splits differ in gain or beam, or one has pickup or noise of another shape. Compare their maps.");

    public static NullFault Leak { get; } = new(
        LeakCode, Splits, "The splits differ in polarisation angle, or in what leaks from T. Calibrate each on its own.");

    public static NullFault Shared { get; } = new(
        SharedCode, Splits,
        "Some splits share a signal or noise that others lack, such as pickup, which biases the spectrum. Compare their maps.");
}
