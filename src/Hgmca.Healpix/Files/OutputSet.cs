using System.ComponentModel;

namespace Hgmca.Healpix;

/// <summary>
/// Files that belong together. While a set is open, every file that the calling code writes is kept out of sight, and
/// <see cref="Publish"/> makes them all appear. A set that is disposed before that changes nothing.
/// </summary>
/// <remarks>
/// No file system renames several files at once. So each name is first marked as unfinished, then every earlier file is put
/// aside, then every new one is moved in, and then the marks are removed. A kill at any point leaves old files or new ones but
/// never both, and those of an incomplete set are marked, which <see cref="InputFile"/> refuses.
/// </remarks>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class OutputSet : IDisposable
{
    // Publishing takes milliseconds, so a mark that lasts so long is that of a run which was killed on another machine.
    private static readonly TimeSpan s_patience = TimeSpan.FromSeconds(5);
    private static readonly AsyncLocal<OutputSet?> s_open = new();

    // By the paths at which they are staged.
    private readonly OrderedDictionary<string, Member> _members = new(RealPath.Comparer);
    private readonly Dictionary<string, StagingFolder> _staging = new(RealPath.Comparer);
    private readonly Lock _lock = new();

    // Null in a set that was opened inside another, whose files are that one's.
    private readonly AmbientScope<OutputSet?>? _scope;
    private readonly OutputSet _outermost;

    /// <summary>Opens a set for the calling code and the tasks that it starts. Inside another, it is a part of that.</summary>
    public OutputSet()
    {
        _outermost = s_open.Value ?? this;
        _scope = _outermost == this ? new(s_open, this) : null;
    }

    /// <summary>Whether a file belongs to a set whose publishing has begun and not ended.</summary>
    public static bool IsUnfinished(string path) => File.Exists(MarkOf(path));

    /// <summary>Writes a file of the set.</summary>
    /// <param name="path">The destination, in a folder that exists.</param>
    /// <param name="overwrite">Whether an existing file may be replaced.</param>
    /// <param name="write">Writes the file to the path that it is given.</param>
    /// <exception cref="IOException">Writing failed.</exception>
    public void Add(string path, bool overwrite, Action<string> write)
    {
        ArgumentNullException.ThrowIfNull(write);
        if (_outermost.IsStaged(path))
        {
            // The writer of a member, which has been given this path.
            write(path);
            return;
        }

        Explained(path, () =>
        {
            Member member = _outermost.Enrol(path, overwrite, isRemoved: false);
            write(member.NewFile);
            member.Flushing = Flush(member.NewFile);
        });
    }

    /// <summary>Has an earlier file removed when the set is published, if there is one.</summary>
    public void Remove(string path)
    {
        if (File.Exists(path) || IsUnfinished(path))
        {
            Explained(path, () => _outermost.Enrol(path, overwrite: true, isRemoved: true));
        }
    }

    /// <summary>Makes the files appear, in the order in which they were added. A part of another set waits for that.</summary>
    /// <exception cref="IOException">One cannot be put in place. The earlier files are then back in theirs.</exception>
    public void Publish()
    {
        Member[] members = [.. _members.Values.Where(member => member.Flushing is not null || member.IsRemoved)];
        Array.ForEach(members, member => Explained(member.Path, () => member.Flushing?.GetAwaiter().GetResult()));
        _members.Clear();
        if (members is [{ IsRemoved: false } only] && !IsUnfinished(only.Path))
        {
            Explained(only.Path, () => File.Move(only.NewFile, only.Path, only.Overwrite));
            return;
        }

        Exchange(members);
        Array.ForEach(members, member => File.Delete(MarkOf(member.Path)));
        foreach ((string parent, StagingFolder staging) in _staging)
        {
            staging.Discard();
            StagingFolder.ClearAbandoned(parent);
        }

        _staging.Clear();
    }

    /// <summary>Closes the set, and discards what was not published.</summary>
    public void Dispose()
    {
        _scope?.Dispose();
        Task.WhenAll(_members.Values.Select(member => member.Flushing).OfType<Task>())
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        _staging.Values.ToList().ForEach(folder => folder.Dispose());
    }

    /// <exception cref="InvalidInputException">The file, or the one that it is a link to, is of an unfinished set.</exception>
    internal static void RequireFinished(string path)
    {
        string[] places = File.Exists(path) ? [path, RealPath.Of(path)] : [path];
        if (Array.Find(places, IsUnfinished) is { } marked)
        {
            throw new InvalidInputException(
                $"{path}: the run that wrote it was stopped while it put its files in place, or is still at it, so some may be "
                + $"missing. Run that again (`Overwrite`), or delete {MarkOf(marked)} to use this file as it is.");
        }
    }

    // The disk takes its time while the next file is made.
    private static Task Flush(string path)
    {
        var file = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete);
        return Task.Factory.StartNew(
            FlushAndClose, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

        void FlushAndClose()
        {
            using (file)
            {
                file.Flush(flushToDisk: true);
            }
        }
    }

    // A digest, since the file's own name may already be as long as a name can be.
    private static string MarkOf(string path)
    {
        string name = OperatingSystem.IsLinux() ? Path.GetFileName(path) : Path.GetFileName(path).ToUpperInvariant();
        return Path.Join(Path.GetDirectoryName(path), $".hgmca-{StagingFolder.Digest(name)}.unfinished");
    }

    private static void Exchange(Member[] members)
    {
        var undo = new Stack<Action>();
        try
        {
            // In one order for all, or two runs could each wait for the other.
            foreach (Member member in members.OrderBy(member => Path.GetFileName(member.Path), StringComparer.Ordinal))
            {
                Explained(member.Path, () => Mark(member, undo));
            }

            foreach (Member member in Enumerable.Reverse(members).Where(member => member.Overwrite && File.Exists(member.Path)))
            {
                Explained(member.Path, () => Move(member.Path, member.Staging.OldFile(member.Path)));
            }

            foreach (Member member in members.Where(member => !member.IsRemoved))
            {
                Explained(member.Path, () => Move(member.NewFile, member.Path));
            }
        }
        catch (IOException)
        {
            // If a step back fails too, the marks stay.
            undo.ToList().ForEach(step => step());
            throw;
        }

        void Move(string from, string to)
        {
            File.Move(from, to);
            undo.Push(() => File.Move(to, from));
        }
    }

    // A mark also keeps two runs from publishing the same names at once.
    private static void Mark(Member member, Stack<Action> undo)
    {
        string mark = MarkOf(member.Path);
        while (true)
        {
            try
            {
                using var writer = new StreamWriter(new FileStream(mark, FileMode.CreateNew, FileAccess.Write));
                undo.Push(() => File.Delete(mark));
                writer.Write($"{member.Staging.Name}\nThat folder has the files of a run that did not finish {member.Path}.\n");
                return;
            }
            catch (IOException error) when (IsNameTaken(error))
            {
                if (IsAbandoned(mark))
                {
                    return;
                }

                Thread.Sleep(10);
            }
        }
    }

    // EEXIST, and ERROR_FILE_EXISTS of Windows.
    private static bool IsNameTaken(IOException error) => error.HResult is 17 or unchecked((int)0x80070050);

    private static bool IsAbandoned(string mark)
    {
        bool isAbandoned = false;
        StagingFolder.IfPossible(() => isAbandoned = StagingFolder.IsOrphan(File.ReadLines(mark).FirstOrDefault("")));
        return isAbandoned
            || (new FileInfo(mark) is { Exists: true } file && (DateTime.UtcNow - file.LastWriteTimeUtc).Duration() > s_patience);
    }

    private static void Explained(string path, Action step)
    {
        try
        {
            step();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException
            or ArgumentOutOfRangeException { ParamName: "value" })
        {
            // .NET reports a limit on file size, such as a quota, as an argument out of range.
            string cause = error is ArgumentException ? "The file is too large" : error.Message.Split(" : '")[0].TrimEnd('.');
            string remedy = error is UnauthorizedAccessException ? "Check its permissions" : "Free some space";
            throw new IOException(
                $"{path}: writing failed, and any earlier files are unchanged. {cause}. {remedy}, or write elsewhere.", error);
        }
    }

    private bool IsStaged(string path)
    {
        lock (_lock)
        {
            return _members.ContainsKey(path);
        }
    }

    private Member Enrol(string path, bool overwrite, bool isRemoved)
    {
        string folder = RealPath.Of(Path.GetDirectoryName(Path.GetFullPath(path))!);
        lock (_lock)
        {
            if (!_staging.TryGetValue(folder, out StagingFolder? staging))
            {
                StagingFolder.ClearAbandoned(folder);
                _staging[folder] = staging = new(folder);
            }

            File.Delete(staging.NewFile(path));
            return _members[staging.NewFile(path)] = new(path, overwrite, isRemoved, staging);
        }
    }

    private sealed record Member(string Path, bool Overwrite, bool IsRemoved, StagingFolder Staging)
    {
        public string NewFile => Staging.NewFile(Path);

        /// <summary>Null until it is whole.</summary>
        public Task? Flushing { get; set; }
    }
}
