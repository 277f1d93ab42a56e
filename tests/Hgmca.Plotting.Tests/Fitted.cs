namespace Hgmca.Plotting.Tests;

/// <summary>One small fit, which the tests share. Its frequencies are out of order, and its name is markup.</summary>
internal static class Fitted
{
    public const string Markup = "<script>alert('x')</script> & \"more\"";

    public static double[] Gigahertz { get; } = [50, 30, 100, 150, 220, 350];

    public static ToySky Toy { get; } = new(32);

    public static MultiFrequencySky Sky { get; } =
        new(Toy.Channels, new() { Channels = [.. Gigahertz.Select(value => new Channel { Frequency = Frequency.FromGigahertz(value) })] });

    public static HgmcaModel Model { get; } = HgmcaSolver.Fit(Sky, new() { Sources = 3, Depth = 2, MaxSweeps = 20, Tolerance = 1e-12 });

    public static MethodComparison Comparison { get; } = new(
        new Scorer(Toy.Cmb).Compare([new GmcaOptions { Sources = 3 }.CreateSolver(), new IlcOptions().CreateSolver()], Sky).Trials
            .Select((trial, i) => i == 1 ? trial with { Name = Markup } : trial));
}
