using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>
/// The foregrounds of a model that does not fit them itself, from what it leaves of a sky: of T, or of E and B together.
/// </summary>
internal sealed class ForegroundFit
{
    public ForegroundFit(ForegroundField[] fields, Frequency frequency, CancellationToken cancellation)
    {
        MultiFrequencySky sky = fields[0].Sky;
        var foregrounds = new SkyForegrounds(sky.Options.Channels, sky.Field);
        ParameterTree tree = foregrounds.Seds.Length > 0
            ? new(foregrounds, fields, cancellation)
            : throw new InvalidInputException("The channels cannot tell any foreground from the CMB. Add other frequencies.");
        FitsCard?[] cards = [new("FREQ", frequency.Gigahertz, "[GHz]"), SkyFiles.BeamCard(fields[0].Beam, "this map")];
        ByField = [.. fields.Select(field => foregrounds.Seds
            .Zip(
                WienerAmplitudes.Of(field, tree, frequency, cancellation), (sed, amplitude) =>
                    new Product(sed.Name) { Field = amplitude, Cards = cards })
            .Concat(field == fields[0] ? Parameters(sky, foregrounds, tree) : []).ToArray())];

        string where = sky.Field == SkyField.T ? "" : "in polarisation, ";
        Notes = NoteLists.Once(
        [
            .. foregrounds.Unresolved.Select(sed => Note.Warning(
                "unresolved-foreground", null,
                $"{where}the channels cannot tell {sed.Name} from the other foregrounds, so their maps hold it too.")),
            .. tree.Misfits.Select((misfit, channel) => misfit <= ForegroundTuning.MaxMisfit ? null : Note.Warning(
                "sed-misfit", channel,
                Invariant($"{sky.Names[channel]}: {where}the foregrounds' SEDs miss {100 * misfit:F0} % of it, so their maps ")
                    + "may be wrong. Check its frequency, unit and beam, or leave it out.",
                ("misfit", misfit))),
            sky.Field != SkyField.T || fields[0].Floor is not null ? null : Note.Warning(
                "zero-levels-assumed", null,
                "the channels' zero levels are not the foregrounds' own, so each foreground is set to zero in the faintest sky."),
        ]);
    }

    /// <summary>The foregrounds of each field. The first has the parameters too.</summary>
    public Product[][] ByField { get; }

    public IReadOnlyList<Note> Notes { get; }

    private static IEnumerable<Product> Parameters(MultiFrequencySky sky, SkyForegrounds foregrounds, ParameterTree tree)
    {
        SedColumns[] leaves =
            [.. Enumerable.Range(0, PatchTree.PatchCount(tree.Depth)).Select(patch => tree.At(tree.Depth, patch))];
        foreach ((int i, ForegroundSed sed) in foregrounds.Seds.Index())
        {
            foreach ((int j, SpectralParameter parameter) in sed.Parameters.Index())
            {
                WeightField blend = WeightField.Blend([.. leaves.Select(leaf => CreateVector.Dense(1, leaf.ValuesOf(i)[j]))]);
                double[] values =
                    (blend as BlendedWeights)?.OnGrid(sky.Nside)
                        ?? [.. Enumerable.Repeat(blend.Values[0], 12 * sky.Nside * sky.Nside)];
                yield return new(parameter.NameIn(sed.Name))
                {
                    Maps = [sky.Flag(new(new(sky.Nside), values, parameter.Unit, sky.Frame))],
                    IsParameter = true,
                };
            }
        }
    }
}
