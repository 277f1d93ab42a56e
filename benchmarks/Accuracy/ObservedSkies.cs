using Hgmca.Cli;
using Hgmca.Simulation;

namespace Hgmca.Benchmarks;

/// <summary>Skies with several beams, units and nsides, separated from run files by the command line.</summary>
internal sealed class ObservedSkies : IDisposable
{
    private readonly string _folder = Directory.CreateTempSubdirectory("hgmca-benchmark-").FullName;
    private readonly string _runFile;
    private readonly Scorer _scorer;

    private ObservedSkies(string runFile, Func<string, string> writeSkyAndGiveMask)
    {
        _runFile = Path.Combine(_folder, runFile);
        HealpixMap mask = HealpixMap.ReadFits(writeSkyAndGiveMask(_folder));
        _scorer = new(HealpixMap.ReadFits(Path.Combine(_folder, "cmb_truth.fits")), new() { Mask = mask });
    }

    /// <summary>The paper's sky, remade by healpy with beams, units and holes.</summary>
    public static ObservedSkies RemadePaperSky() => new("run.yaml", folder =>
    {
        Python.Run(
            Path.Combine(AppContext.BaseDirectory, "Accuracy", "remake_paper_sky.py"),
            [ReferenceSkies.PathOf("paper-sky"), folder]);
        return ReferenceSkies.PathOf("paper-sky/mask.fits");
    });

    /// <summary>The sky and the run file of docs/planck.yaml.</summary>
    public static ObservedSkies Planck() => new("planck.yaml", folder =>
    {
        File.Copy(Path.Combine(AppContext.BaseDirectory, "planck.yaml"), Path.Combine(folder, "planck.yaml"));
        foreach (string file in Directory.GetFiles(PlanckFiles.Folder, "*_R3.*.fits"))
        {
            File.Copy(file, Path.Combine(folder, Path.GetFileName(file)));
        }

        (string Path, string? Extension)[] beams =
            [.. Instrument.Planck.Channels.Select(channel => PlanckFiles.PlaceOf(channel.Frequency))];
        Run(
            "simulate --instrument planck --beams --noise --nside 512 --out-fwhm 15 --no-components",
            $"--true-beam={string.Join(',', beams.Select(beam => beam.Path))}",
            $"--true-beam-extension={string.Join(',', beams.Select(beam => beam.Extension))}",
            $"--out={folder}");
        return Path.Combine(folder, "mask.fits");
    });

    /// <summary>Prints both skies' tables for docs/methods/accuracy.md.</summary>
    public static void PrintAll()
    {
        using ObservedSkies remade = RemadePaperSky(), planck = Planck();
        remade.Print("remade paper sky", "", "--sources 5", "--method wavilc", "--method ilc");
        planck.Print("simulated Planck sky", "", "--method nilc", "--method harmonic-ilc", "--method ilc");
    }

    /// <summary>Prints a table with a row for each set of options.</summary>
    /// <returns>The figures of the first row.</returns>
    public (RmsError Rms, double WorstPixel) Print(string title, params string[] variations)
    {
        Markdown.Table(title, "rmse", "masked", "worst pixel");
        return variations.Select(Row).ToArray()[0];
    }

    public void Dispose() => Directory.Delete(_folder, recursive: true);

    private static void Run(string words, params string[] paths)
    {
        string[] arguments = [.. words.Split(' ', StringSplitOptions.RemoveEmptyEntries), .. paths, "-q"];
        if (Application.Run(arguments, new(TextWriter.Null, Console.Error, ErrorIsTerminal: false, default)) != 0)
        {
            throw new InvalidOperationException($"hgmca {arguments[0]} failed.");
        }
    }

    private (RmsError Rms, double WorstPixel) Row(string options)
    {
        string output = Path.Combine(_folder, "cmb.fits");
        Array.ForEach(Directory.GetFiles(_folder, "cmb-*"), File.Delete);
        Run($"separate --overwrite {options}", "--config", _runFile, "--out", output);
        HealpixMap map = HealpixMap.ReadFits(output);
        (RmsError rms, double worst) = (_scorer.Score(map).Rmse, _scorer.Residual(map).FillMissing(0).Storage.Max(Math.Abs));
        Markdown.Row(
            options.Length == 0 ? "as it stands" : $"`{options}`", $"{rms.WholeSky:F2}", $"{rms.Masked:F2}", $"{worst:F0}");
        return (rms, worst);
    }
}
