namespace Hgmca.Core.Tests;

/// <summary>Quick settings for every method.</summary>
internal static class Methods
{
    public static string[] Sparse => ["hgmca", "gmca", "fast-gmca", "lgmca"];

    public static string[] All => [.. Sparse, "wavilc", "ilc"];

    public static SeparationOptions Options(string method) => method switch
    {
        "hgmca" => new HgmcaOptions { MaxSweeps = 40 },
        "gmca" => new GmcaOptions { MaxSweeps = 40 },
        "fast-gmca" => new FastGmcaOptions { Thresholds = new() { Sweeps = 20 } },
        "lgmca" => new LgmcaOptions { MaxSweeps = 40 },
        "wavilc" => new WaveletIlcOptions { Window = Angle.FromDegrees(150) },
        _ => new IlcOptions(),
    };

    public static SeparationModel Fit(this SeparationOptions options, MultiFrequencySky sky) => (SeparationModel)options.CreateSolver().Fit(sky);
}
