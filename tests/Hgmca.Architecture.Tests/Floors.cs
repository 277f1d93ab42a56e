namespace Hgmca.Architecture.Tests;

/// <summary>The order of each project's folders, from the top. A folder may use only those after it.</summary>
internal static class Floors
{
    /// <summary>The files that lie in no folder.</summary>
    public const string Top = ".";

    public static Dictionary<string, string[]> Of { get; } = new()
    {
        ["Hgmca.Cli"] = [Top, "Commands", "Plots", "Batches", "Batches/Ranks", "Options", "Jobs", "Reports", "RunFiles", "Help", "Terminal"],
        ["Hgmca.Mkl"] = [Top, "Native"],
        ["Hgmca.Plotting"] = ["Pages", "Charts", "Maps", "Drawing"],
        ["Hgmca.Simulation"] = ["Checks", "Skies", "Instruments", "Emission"],
        ["Hgmca.Core"] =
        [
            "Analysis", "Analysis/Cosmology", "Analysis/CrossSpectra", "Analysis/Errors",
            "Analysis/Agreement", "Analysis/Scores", "Analysis/Foregrounds", "Analysis/Noise", "Analysis/Ensembles", "Analysis/Tables",
            "Storage", "Methods", "Methods/Smica", "Methods/Sevem", "Methods/Gnilc", "Methods/Parametric", "Methods/Parametric/Leaves",
            "Methods/Ilc", "Methods/Gmca", "Methods/Gmca/Factorization", "Methods/Gmca/Refit", "Methods/Gmca/Checkpoints",
            "Methods/Descent", "Methods/Sparsity", "Methods/Regression", "Pipeline", "Cells",
            "Models", "Seds", "Models/Weights", "Noise", "Compact", "Consistency", "Calibration", "Stages", "Scales",
            "Trees", "Sky", "Physics", "Algebra", "Notes",
        ],
        ["Hgmca.Wavelets"] = ["Transform", "Kernels"],
        ["Hgmca.Healpix"] =
        [
            Top, "Cuts", "Catalogs", "Conversion", "Rotations", "Car", "Masks", "Holes", "Polarization", "Spectra",
            "Harmonics", "Harmonics/Engines", "Harmonics/Quadrature", "Harmonics/Fourier", "Harmonics/Legendre", "Harmonics/Rings", "Harmonics/Coefficients",
            "Maps", "Pixels", "Storage", "Fits", "Values", "Files", "Notebooks", "Algebra", "Compute", "Errors",
        ],
    };

    /// <summary>The order with any new family of methods, which needs no entry: it stands right below the list of methods.</summary>
    public static string[] WithNewFamilies(string project)
    {
        IEnumerable<string> families = Checkout.Files("src", project).Select(file => file.Folder).Except(Of[project])
            .Where(folder => folder.StartsWith("Methods/", StringComparison.Ordinal)).Order(StringComparer.Ordinal);
        return [.. Of[project].SelectMany(folder => folder == "Methods" ? families.Prepend(folder) : [folder])];
    }

    /// <summary>The uses, within one project, of something in a higher folder.</summary>
    public static IEnumerable<Use> Upward(IEnumerable<Use> uses, string[] order) => uses.Where(
        use => use.Target.Project == use.User.Project && Array.IndexOf(order, use.Target.Folder) < Array.IndexOf(order, use.User.Folder));
}
