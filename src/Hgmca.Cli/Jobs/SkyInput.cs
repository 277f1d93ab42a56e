namespace Hgmca.Cli;

/// <summary>The files of a sky. If it has splits but no maps of its own, it is their mean.</summary>
internal sealed record SkyInput(string[] Maps, SkyOptions Options, CommandContext Context)
{
    /// <summary>For each split, the map of every channel.</summary>
    public string[][] Splits { get; init; } = [];

    public string[] NoiseRms { get; init; } = [];

    /// <summary>For each channel, the file and the column of any hit map.</summary>
    public (string? Path, string? Column)[] Hits { get; init; } = [];

    /// <summary>Reads temperature maps for a fit.</summary>
    public MultiFrequencySky Read(SeparationOptions fit)
    {
        MultiFrequencySky sky = Maps.Length == 0 ? MultiFrequencySky.FromSplits(Splits.Select(Sky))
            : Splits.Length > 0 ? Sky(Maps).WithSplits(Splits.Select(Sky))
            : NoiseRms.Length > 0 ? Sky(Maps).WithNoiseRms(NoiseRms.Select(path => Context.ReadMap(path)))
            : Sky(Maps);
        return sky.WithHits(ReadHits());

        MultiFrequencySky Sky(string[] paths) => fit.ReadSky(paths, Options, Context.Cancellation);
    }

    /// <summary>Reads Stokes maps for a fit.</summary>
    public PolarizedSky ReadPolarized(SeparationOptions fit)
    {
        PolarizedSky sky = Maps.Length == 0 ? PolarizedSky.FromSplits(Splits.Select(Sky))
            : Splits.Length > 0 ? Sky(Maps).WithSplits(Splits.Select(Sky))
            : NoiseRms.Length > 0 ? Sky(Maps).WithNoiseRms(NoiseRms.Select(path => Context.ReadStokes(path)))
            : Sky(Maps);
        return sky.WithHits(ReadHits());

        PolarizedSky Sky(string[] paths) => fit.ReadPolarizedSky(paths, Options, Context.Cancellation);
    }

    /// <summary>The null tests of the result. Its sky keeps only two halves, so more splits are read again.</summary>
    public NullTests TestNulls(SeparatedSky result, SeparationOptions fit, HealpixMap weights, MasterOptions bins)
    {
        CancellationToken cancellation = Context.Cancellation;
        return Splits.Length <= 2 ? result.TestNulls(weights, bins, cancellation)
            : result.Maps.Count == 1 ? result.TestSplits(
                Splits.Select(paths => fit.ReadSky(paths, Options, cancellation)), weights, bins, cancellation)
            : result.TestPolarizedSplits(
                Splits.Select(paths => fit.ReadPolarizedSky(paths, Options, cancellation)), weights, bins, cancellation);
    }

    // Channels often share a file, which is read once.
    private IEnumerable<HealpixMap?> ReadHits()
    {
        Dictionary<(string?, string?), HealpixMap> maps = Hits.Where(file => file.Path is not null).Distinct().ToDictionary(
            file => file,
            file => Context.Warned(
                HitMap.Read(file.Path!, new() { Column = file.Column }, Context.Cancellation), map => map.Warnings));
        return Hits.Select(file => maps.GetValueOrDefault(file));
    }
}
