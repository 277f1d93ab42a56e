namespace Hgmca.Cli;

/// <summary>Describes a model in one line.</summary>
internal static class ModelSummary
{
    public static string Of(SeparationModel model) => string.Join(", ", Parts(model).OfType<string>());

    private static string?[] Parts(SeparationModel model) =>
    [
        model.Method,
        model switch
        {
            MixingModel mixing =>
                $"{mixing.SourceCount} sources in {mixing.ChannelCount} channels, depth {mixing.Depth}, lmax {mixing.Lmax}, "
                + $"{mixing.Convergence.Sweeps} sweeps",
            ScaleIlcModel scales => $"{scales.EffectiveWeights.Scales.Count} scales, lmax {scales.Lmax}",
            _ => $"weights {string.Join(' ', ((IlcModel)model).Weights.Select(weight => $"{weight:G6}"))}",
        },
        model.Record.Sky.Resolution.KnownOutput is { Fwhm.Radians: > 0 } beam ? $"beam {beam}" : null,
        model.Bands.Count > 1
            ? $"channels {string.Join(", ", model.Bands.Select(band => $"{band.Channels.Count} to ell {band.Lmax}"))}"
            : null,
    ];
}
