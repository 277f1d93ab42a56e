namespace Hgmca.Cli;

/// <summary>The files of a sky. If it has splits but no maps of its own, it is their mean.</summary>
internal sealed record SkyInput(string[] Maps, SkyOptions Options, CommandContext Context)
{
    public string[] First { get; init; } = [];

    public string[] Second { get; init; } = [];

    public string[] NoiseRms { get; init; } = [];

    /// <summary>Reads temperature maps for a fit.</summary>
    public MultiFrequencySky Read(SeparationOptions fit)
    {
        return Maps.Length == 0 ? MultiFrequencySky.FromSplits(Sky(First), Sky(Second))
            : First.Length > 0 ? Sky(Maps).WithSplits(Sky(First), Sky(Second))
            : NoiseRms.Length > 0 ? Sky(Maps).WithNoiseRms(NoiseRms.Select(path => Context.ReadMap(path)))
            : Sky(Maps);

        MultiFrequencySky Sky(string[] paths) => fit.ReadSky(paths, Options, Context.Cancellation);
    }

    /// <summary>Reads Stokes maps for a fit.</summary>
    public PolarizedSky ReadPolarized(SeparationOptions fit)
    {
        return Maps.Length == 0 ? PolarizedSky.FromSplits(Sky(First), Sky(Second))
            : First.Length > 0 ? Sky(Maps).WithSplits(Sky(First), Sky(Second))
            : NoiseRms.Length > 0 ? Sky(Maps).WithNoiseRms(NoiseRms.Select(path => Context.ReadStokes(path)))
            : Sky(Maps);

        PolarizedSky Sky(string[] paths) => fit.ReadPolarizedSky(paths, Options, Context.Cancellation);
    }
}
