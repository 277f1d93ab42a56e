using Hgmca.Simulation;
using MathNet.Numerics.Distributions;

namespace Hgmca.Benchmarks;

/// <summary>The paper's sky as flawed instruments would see it. All flaws of one seed have the same noise.</summary>
internal sealed class FlawedPaperSky
{
    private const int Lmax = 621;

    private static readonly Angle s_width = Angle.FromArcminutes(30);

    private readonly KnownSky _paper;
    private readonly IReadOnlyList<HealpixMap> _noise;
    private readonly int _seed;

    /// <param name="paper">The paper's sky.</param>
    /// <param name="microkelvin">The rms of the noise in each pixel.</param>
    /// <param name="seed">The seed of the noise and the flaws.</param>
    public FlawedPaperSky(KnownSky paper, double microkelvin, int seed)
    {
        (_paper, _seed) = (paper, seed);
        IEnumerable<double> levels = paper.Sky.Maps.Select(map => microkelvin * map.Grid.PixelSize.Arcminutes);
        _noise = ChannelNoise.White(paper.Sky, levels).Draw(count: 1, seed).Single().Maps;
    }

    public MultiFrequencySky Plain => Observe((map, _) => map);

    /// <summary>Gains that are off by 0.5 %, and beams by 1 % of a FWHM of 30′.</summary>
    public MultiFrequencySky Beams
    {
        get
        {
            Instrument flawed = new Instrument(Instrument.Paper.Channels.Select(channel => channel with { Fwhm = s_width }))
                .WithGainErrors(0.005, _seed)
                .WithBeamErrors(0.01, _seed);
            return Observe((map, i) => Filter(map, [.. flawed.Channels[i].TrueBeam!.ToWindow(Lmax)
                .Select((beam, l) => flawed.Channels[i].Gain * beam / Beam.Gaussian(s_width)[l])], map.Nside));
        }
    }

    /// <summary>Radio sources, each with its own spectrum, at a FWHM of 36′.</summary>
    public MultiFrequencySky Sources
    {
        get
        {
            (var sources, Beam beam) =
                (RadioSources.Draw(_paper.Sky.Nside, seed: _seed), Beam.Gaussian(Angle.FromArcminutes(36)));
            Frequency[] frequencies = [.. Instrument.Paper.Channels.Select(channel => channel.Frequency)];
            return Observe((map, i) =>
                sources.EmissionAt(frequencies[i]).ToMicrokelvin(frequencies[i]).Smooth(beam, Lmax).WithUnit(map.Unit).Add(map));
        }
    }

    /// <summary>Noise that is lower at the ecliptic poles, and has a knee at ℓ = 50.</summary>
    public MultiFrequencySky Uneven
    {
        get
        {
            HealpixMap hits = Scans.Ecliptic(_paper.Sky.Nside);
            HealpixMap rms = hits.WithStorage([.. hits.Storage.Select(count => Math.Sqrt(1 / count))]);
            rms = rms.Scale(_noise[0].RootMeanSquare() / rms.RootMeanSquare()).WithUnit(_noise[0].Unit);
            MultiFrequencySky noise = ChannelNoise.FromRmsMaps(_noise.Select(_ => rms)).WithKnee(_noise.Select(_ => 50.0))
                .Draw(count: 1, _seed).Single();
            return new([.. _paper.Sky.Maps.Zip(noise.Maps, (map, added) => added.Add(map.WithUnit(added.Unit)))]);
        }
    }

    /// <summary>A zero level and a dipole in each channel, with an rms between 10 µK and 3 mK.</summary>
    public MultiFrequencySky Offsets
    {
        get
        {
            var random = new Random(_seed);
            return Observe((map, _) =>
            {
                double rms = Math.Pow(10, ContinuousUniform.Sample(random, 1, 3.5));
                double[] sizes = [.. Normal.Samples(random, 0, rms).Take(4)];
                var dipole = new SkyVector(sizes[1], sizes[2], sizes[3]);
                return map.Add(HealpixMap.FromFunction(map.Grid, point => sizes[0] + dipole.Dot(point.ToVector())));
            });
        }
    }

    /// <summary>A cap of 30° radius around a Galactic latitude of −55°.</summary>
    public HealpixMap Cap =>
        Scans.Cap(_paper.Sky.Nside, SkyDirection.FromDegrees(360 * new Random(_seed).NextDouble(), -55), Angle.FromDegrees(30));

    /// <summary>The clean sky through Gaussian beams from 50′ to 25′, with the first channel at some nside.</summary>
    public static MultiFrequencySky WithBeams(KnownSky paper, int firstNside, out HealpixMap truth)
    {
        Beam[] beams = [.. paper.Sky.Maps.Select((_, i) => Beam.Gaussian(Angle.FromArcminutes(50 - 25 * i / 6.0)))];
        truth = Filter(paper.Simulation.Cmb, beams[0].ToWindow(Lmax), firstNside);
        return new(
            paper.Sky.Maps.Select((map, i) => Filter(map, beams[i].ToWindow(Lmax), i == 0 ? firstNside : map.Nside)),
            new() { Channels = [.. beams.Select(beam => new Channel { Beam = beam })] });
    }

    public double[] GainsOf(double rms) =>
        [.. Instrument.Paper.WithGainErrors(rms, _seed).Channels.Select(channel => channel.Gain)];

    public MultiFrequencySky Gains(double rms) => Observe((map, i) => map.Scale(GainsOf(rms)[i]));

    private static HealpixMap Filter(HealpixMap map, double[] window, int nside) =>
        map.Analyze(Lmax).Coefficients.Filter(window).Synthesize(nside);

    private MultiFrequencySky Observe(Func<HealpixMap, int, HealpixMap> flaw) =>
        new([.. _paper.Sky.Maps.Select((map, i) => _noise[i].Add(flaw(map, i).WithUnit(_noise[i].Unit)))]);
}
