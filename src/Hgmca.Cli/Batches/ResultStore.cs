using System.Collections.Concurrent;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace Hgmca.Cli;

/// <summary>
/// The folder of a batch. Each job has a folder that only its process writes to, and its result goes there last, whole or not
/// at all. So processes share nothing but the file system, and need no lock.
/// </summary>
internal sealed class ResultStore(Batch batch)
{
    public const string MapFile = "cmb.fits";
    public const string ModelFile = "model.fits";
    public const string ResultFile = "result.json";

    private const string JobsFolder = "hgmca-jobs";

    private static readonly JsonSerializerOptions s_json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        RespectNullableAnnotations = true,
        WriteIndented = true,
    };

    private readonly ConcurrentDictionary<string, InputDigest?> _digests = [];

    /// <summary>Whether a batch has made a folder its own.</summary>
    public static bool IsOfBatch(string folder) => Directory.Exists(Path.Combine(folder, JobsFolder));

    /// <summary>Makes the folder a batch's, after which its tables may be replaced.</summary>
    /// <exception cref="InvalidInputException">It cannot be made, or has another's file under the name of a table.</exception>
    public void Claim()
    {
        if (!IsOfBatch(batch.Output) && BatchTables.FilesIn(batch).FirstOrDefault() is { } taken)
        {
            throw new InvalidInputException($"{taken}: it exists, and no batch wrote it. Give 'out' another folder.");
        }

        try
        {
            Directory.CreateDirectory(Path.Combine(batch.Output, JobsFolder));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InvalidInputException($"{batch.Output}: no folder can be made there. Give 'out' another.", error);
        }
    }

    public string PathOf(BatchJob job, string file) => Path.Combine(FolderOf(job), file);

    public void Begin(BatchJob job) => Directory.CreateDirectory(FolderOf(job));

    public bool WasBegun(BatchJob job) => Directory.Exists(FolderOf(job));

    /// <summary>A job's result; null if there is none, if it is damaged, or if the job's inputs have changed since.</summary>
    /// <exception cref="InvalidInputException">A later release wrote it.</exception>
    public JobResult? Read(BatchJob job) =>
        Parse(PathOf(job, ResultFile)) is { } result && IsCurrent(job, result) ? result : null;

    public bool IsFinished(JobResult? result) => result is { Error: null } && !batch.Kept.Except(result.Kept).Any();

    /// <summary>Digests a file as a job opens it, so that a later change is not taken for what the job read.</summary>
    public void Remember(string path) => _ = Digest(Relative(path))?.Text;

    public void Write(BatchJob job, JobResult result, IEnumerable<string> inputs)
    {
        result = result with
        {
            Maps = [.. job.MapPaths.Select(Relative)],
            Inputs = inputs.Select(Relative).Distinct().Order(StringComparer.Ordinal)
                .ToDictionary(name => name, name => Digest(name)?.Text ?? ""),
        };
        AtomicFile.Write(PathOf(job, ResultFile), overwrite: true, file => JsonSerializer.Serialize(file, result, s_json));
    }

    private static JobResult? Parse(string path)
    {
        try
        {
            bool isThere = File.Exists(path) && !OutputSet.IsUnfinished(path);
            JsonNode? stored = isThere ? JsonNode.Parse(File.ReadAllBytes(path)) : null;
            return (int?)stored?["version"] is int version and > JobResult.NewestVersion
                ? throw new InvalidInputException(
                    $"{path}: its version is {version}, and this release reads up to {JobResult.NewestVersion}. Upgrade hgmca.")
                : stored.Deserialize<JobResult>(s_json);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or FormatException or ArgumentException)
        {
            return null;
        }
    }

    private string FolderOf(BatchJob job) => Path.Combine(batch.Output, JobsFolder, job.Id);

    // Inputs that are gone, as on a purged scratch disk, leave a result standing. But a folder that is searched for a saved
    // model's maps may have others in their place.
    private bool IsCurrent(BatchJob job, JobResult result)
    {
        bool mayLackInputs = !(batch.AppliesModel && Directory.Exists(job.Folder));
        return result.Inputs.All(input => Digest(input.Key)?.Matches(input.Value) ?? mayLackInputs)
            && (job.MapPaths is var maps && !maps.Any(File.Exists) || maps.Select(Relative).SequenceEqual(result.Maps));
    }

    private string Relative(string path) =>
        Path.GetRelativePath(batch.Folder, Path.GetFullPath(path)).Replace(Path.DirectorySeparatorChar, '/');

    private InputDigest? Digest(string name) =>
        _digests.GetOrAdd(name, _ => Path.Combine(batch.Folder, name) is var path && File.Exists(path) ? new(path) : null);
}
