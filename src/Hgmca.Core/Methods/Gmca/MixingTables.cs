namespace Hgmca.Core;

/// <summary>The tables of a model file that hold one band of a method of the GMCA family.</summary>
internal static class MixingTables
{
    private const double NoRefit = -1;

    public static StoredTable[] Encode(MixingBand part, int number)
    {
        // The final state comes first, where a reader who wants no snapshots finds it.
        MixingState[] states = [part.Final, .. part.States.SkipLast(1)];
        return
        [
            BandTables.EncodeScales(part.Layout, number),
            new(
                $"FIT{number}",
                1,
                ("SOURCES", [part.Final.Mixing[0].ColumnCount]),
                ("BALANCE", [.. part.Balance]),
                ("PENALTIES", [part.Penalties.Sparsity, part.Penalties.Hierarchy, part.Penalties.Cmb]))
            {
                Cards = [.. part.Seds.Select((sed, i) => new FitsCard($"SOURCE{i + 1}", sed.Name, ""))],
            },
            StoredTable.Of(
                $"LOSS{number}",
                part.Final.Convergence.LossHistory,
                ("SWEEP", sample => sample.Sweep),
                ("LOSS", sample => sample.Loss)),
            new(
                $"STATES{number}",
                states.Length,
                ("REASON", [.. states.Select(state => (double)state.Convergence.Reason)]),
                ("STAGES", [.. states.Select(state => (double)state.Convergence.LossHistory.Count)]),
                ("STEP", [.. states.Select(state => state.RefitStep ?? NoRefit)]),
                ("NODES", [.. states.SelectMany(state => state.Nodes).SelectMany(nodes => nodes).Select(node => (double)node)])),
            new(
                $"MIXING{number}",
                states.Length * part.Layout.Tree.NodeCount,
                ("MATRIX", StoredMatrices.Pack(states.SelectMany(state => state.Mixing)))),
            .. part.OwnWeights is null ? [] : WeightTables.Encode(part.OwnWeights, number),
        ];
    }

    public static MixingBand Decode(StoredFile file, int number, ChannelBand band, int nside)
    {
        PatchLayout layout = BandTables.DecodeScales(file, number, band, nside);
        (StoredTable fit, StoredTable loss) = (file[$"FIT{number}"], file[$"LOSS{number}"]);
        int channels = layout.Band.Channels.Count, sources = fit.Integer("SOURCES", 2, channels);
        (double[] balance, double[] penalties) = (fit.Numbers("BALANCE", channels), fit.Numbers("PENALTIES", 3));
        LossSample[] history =
            [.. loss.Rows().Select(row => new LossSample(row.Integer("SWEEP", 1, int.MaxValue), row.Number("LOSS")))];
        var matrices = new StoredRun<Matrix<double>>(
            StoredMatrices.Unpack(file[$"MIXING{number}"].Numbers("MATRIX", channels * sources), channels, sources));
        MixingState[] states = [.. file[$"STATES{number}"].Rows().Select(DecodeState)];
        return balance.Length == channels && balance.All(factor => factor is > 1e-100 and <= 1)
            ? new(layout, CreateVector.Dense(balance), new(penalties[0], penalties[1], penalties[2]), [.. states[1..], states[0]])
            {
                Seds = [.. Enumerable.Range(1, sources - 1).Select(SedOf).TakeWhile(sed => sed is not null)!],
                OwnWeights = file.Has($"WEIGHTS{number}_1") ? WeightTables.Decode(file, number, layout) : null,
            }
            : throw fit.Invalid("BALANCE");

        ForegroundSed? SedOf(int source) =>
            Array.Find(ForegroundSed.Of(SkyField.T), sed => sed.Name == fit.Text($"SOURCE{source}"));

        MixingState DecodeState(StoredTable row)
        {
            int[] patches = [.. layout.Scales.Select(scale => PatchTree.PatchCount(scale.Level))];
            var nodes = new StoredRun<int>(row.Integers("NODES", 0, layout.Tree.NodeCount - 1, patches.Sum()));
            return new(
                matrices.Take(layout.Tree.NodeCount),
                [.. patches.Select(count => nodes.Take(count))],
                new(
                    (StopReason)row.Integer("REASON", 0, (int)StopReason.RequestedSweeps),
                    history.Take(row.Integer("STAGES", 1, history.Length))),
                row.Number("STEP") is double step and >= 0 ? step : null);
        }
    }
}
