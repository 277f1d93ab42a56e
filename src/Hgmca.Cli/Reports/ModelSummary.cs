namespace Hgmca.Cli;

/// <summary>Describes a model in one line.</summary>
internal static class ModelSummary
{
    public static string Of(SeparationModel model) => string.Join(", ", Parts(model).OfType<string>());

    /// <param name="model">The model.</param>
    /// <param name="fields">The summary of each of its fields; by default those of their models.</param>
    public static string Of(PolarizedModel model, IEnumerable<string>? fields = null) => string.Join("; ", model.Fields.Zip(
        fields ?? model.Fields.Select(one => Of((SeparationModel)one.Model)), (one, summary) => $"{one.Field} by {summary}"));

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
