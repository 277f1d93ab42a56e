namespace Hgmca.Plotting;

/// <summary>The part of a report that shows the spectra that should be zero.</summary>
internal static class NullSection
{
    private const int MaxFailuresDrawn = 4;

    public static void Add(Html page, NullTests? tests, string? unit)
    {
        if (tests is not { All.Count: > 0 })
        {
            return;
        }

        NullTest[] ofParity = [.. tests.All.Where(test => test.Name is "EB" or "TB")];
        page.Heading("Null tests").Paragraph(
            "Each of these spectra should be zero. PTE is the chance of a larger χ², and a test fails if that is below 0.001 "
            + "over the number of tests."
            + (ofParity.Length == tests.All.Count
                ? ""
                : " Where a difference of splits is crossed with the map, TT, EE and BB are shown without what unequal depths "
                    + "would leave."));
        IEnumerable<NullTest> worst = tests.Failed is [] ? [tests.All.MinBy(test => test.Probability)!] : tests.Failed;
        page.Figures(ofParity.Union(worst.Take(MaxFailuresDrawn)).Select(test => Draw(test, unit)));
        page.Folded($"The table of {tests}", inside => inside.Table(tests.Table));
    }

    private static Picture Draw(NullTest test, string? unit)
    {
        double[] ends = [test.Spectrum.Bins[0].Lmin, test.Spectrum.Bins[^1].Lmax];
        SpectrumCurve[] curves =
            [new(Invariant($"PTE {test.Probability:g2}"), test.Spectrum, test.Errors), new(new("zero", ends, [0, 0]))];
        return curves.Plot(new() { Title = test.Name, Unit = unit, LogarithmicPower = false });
    }
}
