using System.Collections.Concurrent;
using System.Security.Cryptography;

namespace Hgmca.Cli;

/// <summary>Sends the skies of some jobs through one saved model, and measures their spectra in one workspace.</summary>
internal sealed class ModelApplier
{
    // Above this one sky keeps all threads busy.
    private const int MaxSmallNside = 256;

    // The Stokes maps of a channel with their converted copies and coefficients, and as much again for the collector.
    private const int BytesPerPixel = 200;

    private readonly Lock _lock = new();
    private readonly ApplyArguments _arguments;
    private readonly ParseResult _parsed;
    private readonly CommandContext _context;
    private readonly SavedModel _model;
    private readonly HealpixMap? _mask;
    private readonly MasterOptions _bins;
    private readonly string? _beamWarning;
    private readonly string[] _splits;
    private Workspace? _last;

    /// <exception cref="InvalidInputException">The model, the mask or the beam cannot be used.</exception>
    public ModelApplier(BatchOptions options, string[] line, CommandContext context)
    {
        (_arguments, _parsed, _context, Line) = (options.Application, options.Parse(line), context, line);
        ConcurrentBag<string> inputs = [];
        using IDisposable watch = InputFile.Watch(inputs.Add);
        string path = _parsed.GetValue(options.Model)
            ?? throw new InvalidInputException($"{BatchOptions.ModelKey} names no model.");
        _model = _arguments.ReadModel(_parsed, path, context.Cancellation);
        (_mask, Beam? beam) = _arguments.Spectrum.Read(_parsed, context, _model.Leading.SkyOptions.Frame);
        _bins = _arguments.Spectrum.Bins(_parsed, _model.Leading, beam, isPure: false);
        _beamWarning = CleanedSpectrumOptions.BeamWarning(path, beam, _model.Leading, canRefit: false);
        _splits = [.. TypedText.ToList(_parsed.GetValue(_arguments.Splits) ?? "").Where(pattern => pattern != "")];
        Inputs = [.. inputs];
    }

    /// <summary>The command line that it was made from.</summary>
    public string[] Line { get; }

    /// <summary>The files that it read once for all jobs.</summary>
    public string[] Inputs { get; }

    /// <summary>How many skies are best cleaned side by side, within the threads and half of the memory.</summary>
    public int MaxSkiesAtOnce()
    {
        double pixels = _model.Leading.Inputs.Sum(input => 12.0 * input.Nside * input.Nside) * (1 + _splits.Length);
        return _model.Leading.Nside > MaxSmallNside
            ? 1
            : (int)Math.Min(Compute.Threads, MemoryBudget.Available / (2 * BytesPerPixel * pixels));
    }

    /// <summary>Cleans a job's simulation, or else its files.</summary>
    /// <returns>Its result, and what writes its map.</returns>
    /// <exception cref="InvalidInputException">The sky cannot be read, or does not suit the model or the mask.</exception>
    public (JobResult Result, Action<string> WriteMap) Run(BatchJob job, SimulatedSky? simulation)
    {
        string[][] splits = [.. _splits.Select(job.Matches)];
        string[] files = job.Maps.Count > 0 ? job.RequireMaps()
            : simulation is null && splits is [] ? _model.MapsIn(job.Folder!, _context)
            : [];
        (SeparatedSky result, string[] warnings) =
            simulation is null ? _arguments.Apply(_parsed, _model, files, splits) : _model.Apply(simulation);
        HealpixMap[] maps = [.. result.Maps];
        Workspace workspace = WorkspaceFor(maps);
        bool isCrossed = splits is not [] || simulation?.HasSplits == true;
        string[] comments =
        [
            $"Spectra of the CMB by the model {_model.Path} ({_model.Leading.Method}), "
                + (isCrossed ? "crossed between two halves of the splits" : "with their noise"),
            .. workspace.Comments,
        ];
        var spectra = new JobSpectra(
            [.. workspace.Spectra.Bins.Select(bin => new[] { bin.Lmin, bin.Lmax })],
            workspace.Spectra.Estimate(result, _context.Cancellation), workspace.Footprint, maps[0].Unit, comments);
        JobResult outcome = JobResult.For(job) with
        {
            Summary = $"{_model}",
            Warnings = [.. warnings.Append(_beamWarning).OfType<string>().Select(Flags.In)],
            Spectra = spectra,
        };
        return (outcome, Write);

        void Write(string path)
        {
            var writing = new FitsWriteOptions { Overwrite = true, Cards = _model.CardsFor(files) };
            _arguments.Result.Write(_parsed, maps, path, writing, _context.Cancellation);
        }
    }

    private static string DigestOf(IEnumerable<HealpixMap> maps, Func<double, bool> isCut)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (HealpixMap map in maps)
        {
            byte[] flags = new byte[map.Values.Length];
            ReadOnlySpan<double> values = map.Values;
            for (int pixel = 0; pixel < flags.Length; pixel++)
            {
                flags[pixel] = isCut(values[pixel]) ? (byte)1 : (byte)0;
            }

            hash.AppendData(flags);
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset(), 0, 8);
    }

    // The weights follow the result's holes, which are nearly always those of the sky before.
    private Workspace WorkspaceFor(HealpixMap[] maps)
    {
        string holes = $"{maps[0].Frame} {maps[0].Unit} {DigestOf(maps, double.IsNaN)}";
        lock (_lock)
        {
            if (_last?.Holes != holes)
            {
                (HealpixMap weights, string[] comments) = _arguments.Spectrum.Weigh(_parsed, _mask, maps, _bins, _context);
                string footprint = DigestOf([weights], weight => weight == 0);
                SpectrumWorkspace spectra = _last?.Footprint == footprint && _last.Frame == weights.Frame
                    ? _last.Spectra
                    : new(weights, _bins, _model.IsPolarized, _context.Cancellation);
                _last = new(holes, footprint, weights.Frame, spectra, comments);
            }

            return _last;
        }
    }

    private sealed record Workspace(
        string Holes, string Footprint, CoordinateFrame Frame, SpectrumWorkspace Spectra, string[] Comments);
}
