using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>The spectra of a result that should vanish: EB, TB and those of differences of splits. It is immutable.</summary>
/// <remarks>Together they fail for a few sound skies in a thousand.</remarks>
[TypeFormatterSource]
public sealed class NullTests
{
    private readonly (NullTest Test, NullFault Fault)[] _tests;

    internal NullTests(IEnumerable<(NullTest Test, NullFault Fault)> tests) => _tests = [.. tests];

    /// <summary>Every test. A temperature with no splits has none.</summary>
    public IReadOnlyList<NullTest> All => [.. _tests.Select(entry => entry.Test)];

    /// <summary>Those that fail, the worst first.</summary>
    public IReadOnlyList<NullTest> Failed =>
        [.. WorstFirst.Select(entry => entry.Test).Where(test => !test.Passes(_tests.Length))];

    /// <summary>For a verdict: the worst failure of each kind, or else one finding.</summary>
    public IReadOnlyList<Note> Notes => field ??= _tests is [] ? []
        : Failed is [] ? [AllPassed()]
        :
        [
            .. from entry in WorstFirst
               where !entry.Test.Passes(_tests.Length)
               group entry.Test by entry.Fault into failures
               select Culprit(failures).ToNote(failures.Key.Code, failures.Key.Advice, _tests.Length),
        ];

    /// <summary>The χ² and the probability of every test.</summary>
    public ResultTable Table => new(
        "Null tests", ["spectrum", "chi2", "dof", "PTE", "result"],
        [
            .. from test in All
               let result = test.Passes(_tests.Length) ? "pass" : "FAIL"
               select (object?[])[test.Name, test.ChiSquared, test.DegreesOfFreedom, test.Probability, result],
        ]);

    // Far out, probabilities underflow to zero.
    private IEnumerable<(NullTest Test, NullFault Fault)> WorstFirst =>
        _tests.OrderBy(entry => entry.Test.Probability).ThenByDescending(entry => entry.Test.ChiSquared);

    /// <summary>How many tests there are, and how many fail.</summary>
    public override string ToString() => $"{_tests.Length} null tests, of which {Failed.Count} fail";

    // One bad split moves the mean, so that all fail, and a gross fault saturates χ². But its own spectrum is the largest.
    private static NullTest Culprit(IEnumerable<NullTest> worstFirst) => worstFirst
        .Where(test => test.Name[..2] == worstFirst.First().Name[..2]).MaxBy(test => test.Size)!;

    private Note AllPassed()
    {
        NullTest worst = WorstFirst.First().Test;
        string tested = string.Join(" and ", _tests.Select(entry => entry.Fault.Subject).Distinct());
        string message = _tests.Length == 1
            ? Invariant($"The null test passes: {worst.Name} has a PTE of {worst.Probability:g2}.")
            : $"All {_tests.Length} null tests of {tested} pass. "
                + Invariant($"The lowest PTE is {worst.Probability:g2}, for {worst.Name}.");
        return Note.Check("null-tests", passed: true, message, ("tests", _tests.Length), ("pte", worst.Probability));
    }
}
