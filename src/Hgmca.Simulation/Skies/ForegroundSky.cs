using System.Numerics.Tensors;

namespace Hgmca.Simulation;

/// <summary>The foregrounds of a simulation as harmonic coefficients in µK_CMB, before any beam.</summary>
internal sealed class ForegroundSky
{
    // Of maps with more bytes than this, only two share a pass.
    private const double LargeMap = 1 << 28;

    // The Galaxy's maps take 0.1 GB here.
    private const int MaxHeldNside = 256;

    // A fixed number of iterations is linear, so the components add up.
    private static readonly AnalysisOptions s_analysis = AnalysisOptions.Healpy() with { AllowsNearSteps = true };

    private readonly SimulationOptions _options;
    private readonly int _lmax;
    private IForeground[]? _all;

    /// <exception cref="InvalidInputException">A given map cannot be used.</exception>
    public ForegroundSky(SimulationOptions options, int lmax, CancellationToken cancellation)
    {
        (_options, _lmax) = (options, lmax);
        Names = [.. All(cancellation).Select(foreground => foreground.Name)];
        PolarizedNames = [.. All(cancellation).OfType<IPolarizedForeground>().Select(foreground => foreground.Name)];
    }

    public string[] Names { get; }

    /// <summary>Those that have Q and U.</summary>
    public string[] PolarizedNames { get; }

    /// <summary>The nside at which they are added up.</summary>
    public static int NsideFor(SimulationOptions options) => Math.Max(options.Nside, SimulationOptions.MinForegroundNside);

    /// <summary>For each frequency, the fields of one foreground, or with no name of all.</summary>
    /// <exception cref="InvalidInputException">A foreground's map cannot be used.</exception>
    public HarmonicCoefficients[][] Harmonics(
        string? name, Frequency[] frequencies, FieldTransforms transforms, CancellationToken cancellation)
    {
        (int nside, int parts) = (NsideFor(_options), transforms.Parts);
        IForeground[] chosen = Array.FindAll(All(cancellation), foreground => name is null || foreground.Name == name);
        int max = MemoryBudget.MapBytes(nside) > LargeMap ? 2 : HarmonicEngine.MapsPerPass;
        Range[] passes = HarmonicEngine.Passes(frequencies.Length * parts, parts, max);
        using var scratch = new Scratch();
        Memory<double>[] rows = scratch.TakeRows<double>(passes[0].End.Value, 12 * nside * nside);
        return [.. passes.SelectMany(Analyze).Chunk(parts)];

        IEnumerable<HarmonicCoefficients> Analyze(Range pass)
        {
            Memory<double>[] sums = rows[..(pass.End.Value - pass.Start.Value)];
            ParallelLoop.For(sums.Length, map => sums[map].Span.Clear(), cancellation);
            foreach ((int index, Memory<double>[] ofChannel) in sums.Chunk(parts).Index())
            {
                foreach (IForeground foreground in chosen)
                {
                    cancellation.ThrowIfCancellationRequested();
                    Add(foreground, frequencies[pass.Start.Value / parts + index], nside, ofChannel);
                }
            }

            return IterativeAnalysis.Solve(transforms.Engine(nside, _lmax, cancellation), sums, s_analysis)
                .Select(values => new HarmonicCoefficients(values, _lmax, unit: null, CoordinateFrame.Galactic));
        }
    }

    /// <summary>
    /// Lets go of the Galaxy's maps, which take as much memory as the channels. They are drawn again if need be.
    /// </summary>
    public void ReleaseIfLarge() => _all = NsideFor(_options) > MaxHeldNside ? null : _all;

    private static void Add(IForeground foreground, Frequency frequency, int nside, Memory<double>[] sums)
    {
        if (foreground is ScaledTemplate template && template.Nside == nside)
        {
            template.AddTo(sums, frequency);
            return;
        }

        HealpixMap[] parts = sums.Length == 1 ? [foreground.EmissionAt(frequency)]
            : (foreground as IPolarizedForeground)?.PolarizationAt(frequency).WithoutI.Columns ?? [];
        foreach ((HealpixMap part, Memory<double> sum) in parts.Zip(sums))
        {
            HealpixMap emission = GalacticMaps.Adopt(part, foreground.Name, nside);
            TensorPrimitives.MultiplyAdd(
                emission.Values, GalacticMaps.MicrokelvinPer(emission.Unit, foreground.Name, frequency), sum.Span, sum.Span);
        }
    }

    private IForeground[] All(CancellationToken cancellation) =>
        _all ??= [.. _options.Galaxy?.CreateForegrounds(NsideFor(_options), cancellation) ?? [], .. _options.ExtraForegrounds];
}
