using System.Diagnostics;

namespace Hgmca.Core;

/// <summary>
/// The descents of one fit, kept in memory and written to a checkpoint now and then. docs/reference/formats.md has the layout.
/// </summary>
internal sealed class CheckpointFile
{
    public const string RegionsKeyword = "NREGIONS";

    public const string Kind = "checkpoint";

    private const int Version = 1;
    private const int Unfinished = -1;

    private readonly Checkpoint _settings;
    private readonly FitsCard[] _identity;
    private readonly SortedDictionary<(int Band, int Node), DescentHistory> _histories = [];
    private readonly Lock _lock = new();
    private long? _lastWrite;
    private bool _hasNews;
    private bool _predatesCalibration;

    /// <exception cref="InvalidInputException">The file is damaged or of another fit, or cannot be written.</exception>
    public CheckpointFile(Checkpoint settings, FitsCard[] identity)
    {
        (_settings, _identity) = (settings, identity);
        if (File.Exists(settings.Path))
        {
            _histories = StoredFile.Read(settings.Path, Kind, Version, Decode, CancellationToken.None);
        }

        AtomicFile.CheckDestination(settings.Path, overwrite: true);
    }

    /// <summary>
    /// Whether a file exists whose fit had one region. Earlier releases fitted the common footprint of any sky.
    /// </summary>
    public static bool HasOneRegion(string path) => File.Exists(path) && StoredFile.Read(
        path, Kind, Version, file => file.Cards.All(card => card.Keyword != RegionsKeyword), CancellationToken.None);

    /// <summary>The place of a descent. A file from before calibration has no columns with names.</summary>
    public ICheckpointSlot Slot(int band, int node, bool hasNames) => new DescentSlot(this, (band, node), hasNames);

    /// <summary>Writes whatever has been saved since the last write.</summary>
    public void Flush()
    {
        lock (_lock)
        {
            if (_hasNews)
            {
                Encode().Write(_settings.Path, Kind, Version, overwrite: true, CancellationToken.None);
                (_lastWrite, _hasNews) = (Stopwatch.GetTimestamp(), false);
            }
        }
    }

    private StoredFile Encode()
    {
        DescentHistory.Iterate[] iterates = [.. _histories.Values.SelectMany(history => history.Iterates)];
        double[] entries = StoredMatrices.Pack(iterates.SelectMany(iterate => iterate.Mixing ?? []));
        return new(
            [SoftwareVersion.Creator, .. _identity],
            [
                StoredTable.Of(
                    "COURSES",
                    [.. _histories],
                    ("BAND", history => history.Key.Band),
                    ("NODE", history => history.Key.Node),
                    ("REASON", history => (int?)history.Value.Reason ?? Unfinished),
                    ("STAGES", history => history.Value.Iterates.Count),
                    ("MATRICES", history => history.Value.Mixing.Length),
                    ("CHANNELS", history => history.Value.Mixing[0].RowCount),
                    ("SOURCES", history => history.Value.Mixing[0].ColumnCount)),
                StoredTable.Of(
                    "STAGES",
                    iterates,
                    ("SWEEP", iterate => iterate.Sweep),
                    ("LOSS", iterate => iterate.Loss),
                    ("KEPT", iterate => iterate.Mixing is null ? 0 : 1)),
                new("MIXING", entries.Length, ("ENTRY", entries)),
            ]);
    }

    private SortedDictionary<(int Band, int Node), DescentHistory> Decode(StoredFile file)
    {
        _predatesCalibration = file.Cards.All(card => card.Keyword != SeparationOptions.CalibrationKeyword);
        (StoredTable table, StoredTable kept) = (file["COURSES"], file["STAGES"]);
        RequireSameFit(file.Cards, isFinished: !table.Numbers("REASON").Contains(Unfinished));
        var iterates = new StoredRun<(int Sweep, double Loss, int Kept)>(
            [.. kept.Integers("SWEEP", 1, int.MaxValue).Zip(kept.Numbers("LOSS"), kept.Integers("KEPT", 0, 1))]);
        var entries = new StoredRun<double>(file["MIXING"].Numbers("ENTRY"));
        var histories = new SortedDictionary<(int Band, int Node), DescentHistory>();
        foreach (StoredTable row in table.Rows())
        {
            int rows = row.Integer("CHANNELS", 2, MultiFrequencySky.MaxChannels), columns = row.Integer("SOURCES", 2, rows);
            long length = (long)row.Integer("MATRICES", 1, int.MaxValue) * rows * columns;
            int reason = row.Integer("REASON", Unfinished, (int)StopReason.RequestedSweeps);
            DescentHistory.Iterate[] ofDescent =
            [
                .. from iterate in iterates.Take(row.Integer("STAGES", 1, int.MaxValue))
                   let mixing = iterate.Kept == 0 ? null : StoredMatrices.Unpack(entries.Take(length), rows, columns)
                   select new DescentHistory.Iterate(iterate.Sweep, iterate.Loss, mixing),
            ];
            histories[(row.Integer("BAND", 0, int.MaxValue), row.Integer("NODE", 0, int.MaxValue))] =
                ofDescent[^1].Mixing is not null
                ? new(reason == Unfinished ? null : (StopReason)reason, ofDescent)
                : throw kept.Invalid("KEPT");
        }

        return histories;
    }

    // A setting that a later release adds is absent from an earlier file, and is not compared.
    private void RequireSameFit(IReadOnlyList<FitsCard> stored, bool isFinished)
    {
        foreach (FitsCard card in _identity)
        {
            string? before = stored.FirstOrDefault(other => other.Keyword == card.Keyword)?.Value;
            bool isSum = card.Keyword.EndsWith("SUM", StringComparison.Ordinal);
            if (before != card.Value && (before is not null || isSum))
            {
                string difference = isSum
                    ? $"other inputs. It differs in the {card.Comment}"
                    : $"other options. It differs in {card.Keyword}{(card.Comment == "" ? "" : $" ({card.Comment})")}: "
                        + $"{PrintableText.Shorten(before!)}, not {PrintableText.Shorten(card.Value)}";
                throw new InvalidInputException(isFinished
                    ? $"{_settings.Path}: this checkpoint was left by a finished fit with {difference}. "
                        + "Delete it, or name another checkpoint."
                    : $"{_settings.Path}: this checkpoint is of an unfinished fit with {difference}. "
                        + "Run that fit again to resume it, delete it to start afresh, or name another checkpoint.");
            }
        }
    }

    private sealed class DescentSlot(CheckpointFile file, (int Band, int Node) key, bool hasNames) : ICheckpointSlot
    {
        public DescentHistory? Load(Matrix<double>[] shapes)
        {
            lock (file._lock)
            {
                DescentHistory? history = hasNames && file._predatesCalibration ? null : file._histories.GetValueOrDefault(key);
                if (history is null || ShapeOf(history.Mixing) == ShapeOf(shapes))
                {
                    return history;
                }

                // Calibrated channels may have another depth or number of sources, and then the sweeps start again.
                return file._predatesCalibration
                    ? null
                    : throw new InvalidInputException(
                        $"{file._settings.Path}: its matrices do not have this fit's shape. "
                        + "Remove it, or name another checkpoint.");
            }
        }

        public void Save(DescentHistory history)
        {
            lock (file._lock)
            {
                (file._histories[key], file._hasNews) = (history, true);
                if (file._lastWrite is not long last || Stopwatch.GetElapsedTime(last) >= file._settings.Interval)
                {
                    file.Flush();
                }
            }
        }

        private static (int, int, int) ShapeOf(Matrix<double>[] mixing) =>
            (mixing.Length, mixing[0].RowCount, mixing[0].ColumnCount);
    }
}
