namespace Hgmca.Benchmarks;

/// <summary>Prints results beside their targets.</summary>
internal static class Checks
{
    public static void Begin() => Markdown.Table("check", "result", "target", "");

    public static double FactorFromOne(double ratio) => Math.Max(ratio, 1 / ratio);

    /// <summary>Prints the whole table, also past a missed target.</summary>
    public static bool AllMet(List<(string Name, double Result, double Max)> checks)
    {
        Begin();
        return checks.ConvertAll(check => AtMost(check.Name, check.Result, check.Max)).TrueForAll(isMet => isMet);
    }

    /// <summary>
    /// Prints controls, which are checks of results that were broken on purpose. Each must exceed its check's bound, or else that
    /// check could not fail.
    /// </summary>
    public static bool AllCaught(List<(string Name, double Result, double Max)> controls)
    {
        Markdown.Table("control", "result", "must exceed", "");
        foreach ((string name, double result, double max) in controls)
        {
            Markdown.Row(name, $"{result:G4}", $"{max:G4}", result > max ? "caught" : "MISSED");
        }

        return controls.TrueForAll(control => control.Result > control.Max);
    }

    /// <returns>Whether the target is met.</returns>
    public static bool AtMost(string name, double? result, double? max)
    {
        Markdown.Row(name, $"{result:G4}", $"{max:G4}", result <= max ? "met" : "MISSED");
        return result <= max;
    }
}
