using System.Text.RegularExpressions;

namespace Hgmca.Cli;

/// <summary>The files of the mean, the covariance and the samples of the spectra of some jobs.</summary>
internal static partial class EnsembleFiles
{
    /// <summary>Whether a name in a batch's folder is that of such a file.</summary>
    [GeneratedRegex(@"^(mean|covariance|samples)(_[0-9]+)?\.txt$")]
    public static partial Regex Name();

    /// <summary>Gathers spectra that are of one kind.</summary>
    public static SpectrumEnsemble Gather(JobSpectra[] skies) =>
        new(skies[0].Bins.Select(ends => new MultipoleBin(ends[0], ends[1])), skies.Select(sky => sky.Dl));

    /// <summary>Each file's name, and what writes it.</summary>
    public static (string Name, Action<string> Write)[] For(SpectrumEnsemble ensemble, string suffix, string[] comments) =>
    [
        ($"mean{suffix}.txt", path => ensemble.WriteMean(path, overwrite: true, comments)),
        ($"covariance{suffix}.txt", path => ensemble.WriteCovariance(path, overwrite: true, comments)),
        ($"samples{suffix}.txt", path => ensemble.WriteSamples(path, overwrite: true, comments)),
    ];
}
