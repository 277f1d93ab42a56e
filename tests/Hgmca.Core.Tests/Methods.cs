namespace Hgmca.Core.Tests;

/// <summary>Quick settings for every method.</summary>
internal static class Methods
{
    public static string[] Sparse => ["hgmca", "gmca", "fast-gmca", "lgmca"];

    public static string[] Ilc => ["wavilc", "ilc", "harmonic-ilc", "nilc", "hierarchical-ilc"];

    /// <summary>Those that need no frequencies, and so can be tried on foregrounds that follow no law.</summary>
    public static string[] Blind => [.. SeparationMethods.Names.Except(["parametric"])];

    public static SeparationOptions Options(string method) => method switch
    {
        "hgmca" => new HgmcaOptions { MaxSweeps = 40 },
        "gmca" => new GmcaOptions { MaxSweeps = 40 },
        "fast-gmca" => new FastGmcaOptions { Thresholds = new() { Sweeps = 20 } },
        "lgmca" => new LgmcaOptions { MaxSweeps = 40 },
        "wavilc" => new WaveletIlcOptions { Window = Angle.FromDegrees(150) },
        "harmonic-ilc" => new HarmonicIlcOptions { BiasTolerance = 0.003 },
        "nilc" => new NeedletIlcOptions { BiasTolerance = 0.005 },
        _ => SeparationMethods.Configure(method).Options,
    };

    public static SeparationModel Fit(this SeparationOptions options, MultiFrequencySky sky) => (SeparationModel)options.CreateSolver().Fit(sky);
}
