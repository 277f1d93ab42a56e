using MathNet.Numerics.Statistics;

namespace Hgmca.Simulation;

/// <summary>Draws the CMB and the foregrounds of a simulation, and sets up their observation.</summary>
internal sealed class SkySimulator
{
    // The sky fraction of Planck's UT78 mask, which the paper uses.
    private const double MaskedSkyFraction = 0.776;

    // The templates and their spectral parameters, those of Q and U, and what the CMB and a transform hold.
    private const int GalaxyMaps = 10, PolarizedGalaxyMaps = 7, WorkingCoefficients = 4;

    // A channel's footprint, its hits, and the factors on its noise.
    private const int SurveyMaps = 3;

    private readonly int _nside;
    private readonly int _lmax;
    private readonly IReadOnlyList<InstrumentChannel> _channels;
    private readonly ForegroundSky _foregrounds;

    /// <exception cref="InvalidInputException">The options do not suit one another, or a given map cannot be used.</exception>
    public SkySimulator(SimulationOptions options, CancellationToken cancellation)
    {
        (_nside, _lmax) = (options.Nside, SphericalHarmonics.BandLimitFor(options.Nside, options.Lmax));
        bool isPolarized = options.Polarization is not null;
        IReadOnlyList<InstrumentChannel> channels = _channels = options.Instrument.Channels;

        // The Galaxy's maps are held first, and then the results.
        (int fields, int galaxy) = isPolarized ? (3, GalaxyMaps + PolarizedGalaxyMaps) : (1, GalaxyMaps);
        MemoryBudget.Require(
            Math.Max(galaxy + HarmonicEngine.MapsPerPass, fields * (channels.Count + 3))
                * MemoryBudget.MapBytes(ForegroundSky.NsideFor(options))
                + SurveyMaps * channels.Select(channel => channel.Hits).OfType<object>().Distinct().Count()
                    * MemoryBudget.MapBytes(_nside)
                + fields * (channels.Count + WorkingCoefficients) * MemoryBudget.HarmonicBytes(_lmax),
            $"A simulation of {channels.Count} channels at nside {_nside}",
            "Lower the nside");
        channels.ToList().ForEach(CheckFilter);
        Splits = SplitSet.Of(options);
        Survey[] surveys = Survey.Of(options);
        Hits = Array.ConvertAll(surveys, survey => survey.StatedHits);
        HarmonicCoefficients[] cmb = CmbDraw.Of(options, _lmax);
        _foregrounds = new(options, _lmax, cancellation);
        Temperature = new(options, cmb[..1], _foregrounds, surveys);
        Polarization = isPolarized ? new(options, cmb[1..], _foregrounds, surveys) : null;
        bool hasNoise =
            channels.Any(channel => channel.NoiseMicrokelvinArcminutes > 0 || (isPolarized && channel.PolarizationNoise > 0));
        ComponentNames = SkyFolder.CheckedNames(
            [.. _foregrounds.Names, .. channels.Any(c => c.HasOffset) ? [SkyFolder.Offsets] : (string[])[]],
            hasNoise,
            Splits);
    }

    public IReadOnlyList<string> ComponentNames { get; }

    public SplitSet Splits { get; }

    public HealpixMap?[] Hits { get; }

    public FieldObserver Temperature { get; }

    public FieldObserver? Polarization { get; }

    /// <summary>What each channel sees, in I or in I, Q and U; and the mask.</summary>
    public (HealpixMap[][] Channels, HealpixMap Mask) Observe(IProgress<FitProgress>? progress, CancellationToken cancellation)
    {
        // A narrower beam would let the band limit make the plane ring across the sky.
        var ofMask = new InstrumentChannel(Frequency.FromGigahertz(90)) { Fwhm = Angle.FromDegrees(Math.Max(2, 540.0 / _lmax)) };
        Frequency[] frequencies = [.. _channels.Select(channel => channel.Frequency)];
        HarmonicCoefficients[][] t =
            _foregrounds.Harmonics(name: null, [.. frequencies, ofMask.Frequency], FieldTransforms.Scalar, cancellation);
        HarmonicCoefficients[][]? eb =
            Polarization is null ? null : _foregrounds.Harmonics(name: null, frequencies, FieldTransforms.Spin2, cancellation);
        _foregrounds.ReleaseIfLarge();
        MemoryBudget.Reclaim(GalaxyMaps * MemoryBudget.MapBytes(_nside));
        HealpixMap mask = Faintest(Temperature.Observe([t[^1]], [ofMask], cancellation)[0][0]);
        var maps = new List<HealpixMap[]>();
        foreach (int[] pass in Enumerable.Range(0, _channels.Count).Chunk(HarmonicEngine.MapsPerPass))
        {
            HealpixMap[][] intensity = Temperature.Totals(pass, Take(t, pass), cancellation);
            HealpixMap[][]? stokes = Polarization?.Totals(pass, Take(eb!, pass), cancellation);
            foreach ((int i, int channel) in pass.Index())
            {
                maps.Add([.. intensity[i], .. stokes?[i] ?? []]);
                progress?.Report(new($"Sky at {frequencies[channel]}", (channel + 1.0) / (frequencies.Length + 1)));
            }

            MemoryBudget.Reclaim(pass.Length * MemoryBudget.HarmonicBytes(_lmax) + MemoryBudget.MapBytes(_nside));
        }

        return ([.. maps], mask);

        // What has been observed need not be held.
        static HarmonicCoefficients[][] Take(HarmonicCoefficients[][] all, int[] pass) =>
            Array.ConvertAll(pass, channel => Interlocked.Exchange(ref all[channel], []));
    }

    /// <summary>The temperature, and then any Q and U if they are wanted.</summary>
    public FieldObserver[] Fields(bool polarized) =>
        polarized && Polarization is { } field ? [Temperature, field] : [Temperature];

    /// <summary>The <see cref="SimulatedSky.MapSource"/>, given what <see cref="Observe"/> has made of each channel.</summary>
    public IEnumerable<HealpixMap[]> MapsOf(
        string[] names, int[] channels, HealpixMap[][] totals, bool polarized, CancellationToken cancellation)
    {
        Dictionary<(int Channel, int Draw), HealpixMap[]> drawn = [];
        return names.SelectMany(name => Array.IndexOf(Splits.Names, name) is >= 0 and int split
            ? channels.Select(channel => Split(split, channel))
            : Component(name));

        IEnumerable<HealpixMap[]> Component(string name)
        {
            HealpixMap[][][] byField = [.. Fields(polarized).Select(field => field.Components(name, channels, cancellation))];
            return channels.Select((_, i) => byField.SelectMany(field => field[i]).ToArray());
        }

        HealpixMap[] Split(int split, int channel) => Splits.Contrasts(split).Aggregate(totals[channel], (sums, contrast) =>
            [.. sums.Zip(
                Noise(channel, contrast.Draw), (sum, noise) => MapArithmetic.WeightedSum([(1, sum), (contrast.Factor, noise)]))]);

        HealpixMap[] Noise(int channel, int draw) => drawn.GetValueOrDefault((channel, draw)) ?? (drawn[(channel, draw)] =
            [.. Fields(polarized).SelectMany(field => field.FurtherNoise(channel, draw, cancellation))]);
    }

    private void CheckFilter(InstrumentChannel channel)
    {
        string? problem = channel.Transfer is not { } filter ? null
            : !filter.Reaches(_lmax)
                ? $"ends at ell = {filter.Lmax}, below the band limit of {_lmax}. Give a longer table, or lower lmax"
            : Enumerable.Range(2, _lmax - 1).All(l => filter[l] == 0)
                ? $"passes nothing up to the band limit of {_lmax}. Raise the nside or lmax"
            : null;
        if (problem is not null)
        {
            throw new InvalidInputException($"{channel.Transfer!.Origin ?? channel.Label}: its filter {problem}.");
        }
    }

    /// <summary>Turns a map that nobody else holds into 1 where it is faintest, and 0 elsewhere.</summary>
    private static HealpixMap Faintest(HealpixMap brightness)
    {
        double[] values = brightness.Storage;
        double limit = values.Quantile(MaskedSkyFraction);
        return GalacticMaps.Of(brightness.Nside, ParallelLoop.Fill(values, pixel => values[pixel] <= limit ? 1 : 0));
    }
}
