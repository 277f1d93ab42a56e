namespace Hgmca.Benchmarks;

/// <summary>What is added to the plain sky of the small telescopes.</summary>
internal enum GroundCase
{
    Plain,

    /// <summary>The indices of dust and synchrotron vary by 0.12 and 0.15, on all scales.</summary>
    Hard,

    /// <summary>Each channel is high-pass filtered, and all lose |m| &lt; 8.</summary>
    Filtered,

    /// <summary>The polarisation angles are off by 1° rms.</summary>
    Angles,

    /// <summary>Five whole-sky channels of Planck's depth join them.</summary>
    Planck,
}

/// <summary>
/// Four splits of Q and U at nside 128, through the bands, the hit map and the 1/f noise of the Simons Observatory's small
/// telescopes, with PySM's d1 and s1. One seed gives every case the same CMB and noise.
/// </summary>
internal sealed class SmallTelescopeSkies
{
    private const int Nside = 128, Lmax = 320, SplitCount = 4, MinOrder = 8;

    private static readonly Band[] s_ground =
    [
        new(27, 91, 46, 15, 2.4, 8), new(39, 63, 28, 15, 2.4, 8), new(93, 30, 3.5, 25, 2.5, 15), new(145, 17, 4.4, 25, 3, 15),
        new(225, 11, 8.4, 35, 3, 22), new(280, 9, 21, 40, 3, 22),
    ];

    private static readonly Band[] s_satellite =
        [new(27, 33, 210), new(93, 10, 118), new(145, 7, 70), new(225, 5, 105), new(350, 5, 439)];

    private static readonly Dictionary<(bool IsHard, int Gigahertz), HarmonicCoefficients[]> s_foregrounds = [];

    private readonly int _seed;
    private readonly Dictionary<Band, StokesMap[]> _noise = [];

    public SmallTelescopeSkies(int seed) => _seed = seed;

    /// <summary>Relative to their own weighted mean, and zero where the survey is too shallow to keep.</summary>
    public static HealpixMap Hits { get; } = ReadHits();

    /// <summary>Noiseless skies before and after the cut in m.</summary>
    public static FilterSimulations Filter => field ??= SimulateFilter(count: 20);

    public PolarizedSky[] Splits(GroundCase kind, double r)
    {
        (PolarizedSpectra lensed, double[] tensors) = (StandardCmb.Spectra(Lmax, lensing: 1), StandardCmb.TensorB(Lmax));
        HarmonicCoefficients[] cmb =
        [
            lensed.EE.Draw(KeyedRandom.Seed(_seed, -3, 0)),
            new PowerSpectrum([.. tensors.Select((power, l) => r * power + lensed.BB[l])]).Draw(KeyedRandom.Seed(_seed, -3, 1)),
        ];
        Band[] bands = kind == GroundCase.Planck ? [.. s_ground, .. s_satellite] : s_ground;
        double[] degrees = GaussianNoise.Draw(1, KeyedRandom.Seed(_seed, -4, 0), kind == GroundCase.Angles ? 1 : 0);
        StokesMap[] signals = [.. bands.Select(Signal)];
        SkyOptions options = new() { Channels = [.. bands.Select(Describe)] };
        return [.. Enumerable.Range(0, SplitCount).Select(split => new PolarizedSky(
            signals.Select(
                (signal, i) => signal.Add(NoiseOf(bands[i], i)[split]).Select(map => map.WithUnit("uK_CMB"))), options))];

        Channel Describe(Band band) => new()
        {
            Frequency = Frequency.FromGigahertz(band.Gigahertz),
            Beam = Beam.Gaussian(Angle.FromArcminutes(band.Arcminutes)),
            Transfer = kind == GroundCase.Filtered ? TransferFunction.HighPass(band.FilterEdge, 2 * band.FilterEdge) : null,
        };

        StokesMap Signal(Band band, int index)
        {
            Channel channel = Describe(band);
            double[] window = [.. channel.Beam!.ToWindow(Lmax).Select((gain, l) => gain * channel.Passed(l))];
            HarmonicCoefficients[] fields = [.. cmb.Zip(
                Foregrounds(kind == GroundCase.Hard, band.Gigahertz), (first, second) =>
                    HarmonicCoefficients.Sum(Lmax, (1, first), (1, second)).Filter(window))];
            return Synthesize(FieldChannels.Rotated(
                kind == GroundCase.Filtered
                    ? Array.ConvertAll(fields, WithoutLowOrders) : fields, Angle.FromDegrees(degrees[index])));
        }
    }

    private static FilterSimulations SimulateFilter(int count)
    {
        Beam beam = Beam.Gaussian(Angle.FromArcminutes(30));
        HarmonicCoefficients[][] skies =
            [.. Enumerable.Range(0, count).Select(index => Draw(KeyedRandom.Seed(0, -9, index), l => Math.Pow(beam[l] / l, 2)))];
        return new(skies.Select(Synthesize), skies.Select(fields => Synthesize(Array.ConvertAll(fields, WithoutLowOrders))));
    }

    private static HealpixMap ReadHits()
    {
        HealpixMap smooth =
            ReferenceSkies.Map("ground/so_sat_hits.fits").OnGrid(new(Nside)).Smooth(Beam.Gaussian(Angle.FromDegrees(1.5)), Lmax);
        double[] hits = Array.ConvertAll(smooth.Storage, value => value > 0.02 ? value : 0);
        return new HealpixMap(new(Nside), hits, null, CoordinateFrame.Equatorial).Scale(hits.Sum() / SpanMath.Dot(hits, hits));
    }

    private static HarmonicCoefficients[] Draw(int seed, Func<int, double> power) =>
    [
        .. Enumerable.Range(0, 2)
            .Select(field => new PowerSpectrum([.. Enumerable.Range(0, Lmax + 1).Select(l => l < 2 ? 0 : power(l))])
            .Draw(KeyedRandom.Seed(seed, -5, field))),
    ];

    private static StokesMap Synthesize(HarmonicCoefficients[] fields) =>
        StokesMap.Of(FieldTransforms.Spin2.Synthesize(fields, Nside, default))
        .Select(map => map.WithUnit(null).WithFrame(CoordinateFrame.Equatorial));

    private static HarmonicCoefficients WithoutLowOrders(HarmonicCoefficients alm) =>
        HarmonicCoefficients.FromFunction(alm.Lmax, (l, m) => m < MinOrder ? 0 : alm[l, m]);

    private static HarmonicCoefficients[] Foregrounds(bool isHard, int gigahertz) =>
        s_foregrounds.GetValueOrDefault((isHard, gigahertz))
        ?? (s_foregrounds[(isHard, gigahertz)] =
            FieldTransforms.Spin2.ToHarmonics(
                isHard ? Wandering(gigahertz) : Stored(gigahertz), Lmax, AnalysisOptions.Healpy(1), default));

    private static HealpixMap[] Stored(int gigahertz) =>
    [
        .. Enumerable.Range(1, 2).Select(column => HealpixMap.ReadFits(
            ReferenceSkies.PathOf($"pysm-qu/map_d1s1_equ_{gigahertz:D3}ghz_r7_uKcmb_qu.fits"), new() { Column = $"{column}" })
            .Reorder(PixelOrdering.Ring).WithUnit(null).WithFrame(CoordinateFrame.Unknown)),
    ];

    private static HealpixMap[] Wandering(int gigahertz)
    {
        HealpixMap[] wander = [.. Draw(seed: 5, l => Math.Pow(l, -2.6)).Select(alm => alm.Synthesize(Nside))
            .Select(map => map.Scale(1 / map.RootMeanSquare()))];
        return [.. Stored(350)
            .Zip(Stored(27), (dust, synchrotron) => HealpixMap.Tabulate(dust.Grid, null, CoordinateFrame.Unknown, pixel =>
            (dust[pixel] * ToAntenna(350) * SedShapes.ModifiedBlackBody(gigahertz, 350, 1.54 + 0.12 * wander[0][pixel], 20)
                + synchrotron[pixel] * ToAntenna(27) * SedShapes.PowerLaw(gigahertz, 27, -3 + 0.15 * wander[1][pixel]))
            / ToAntenna(gigahertz)))];

        static double ToAntenna(double frequency) => BlackBody.RayleighJeansPerThermodynamic(frequency);
    }

    private StokesMap[] NoiseOf(Band band, int index) => _noise.GetValueOrDefault(band) ?? (_noise[band] =
        [.. Enumerable.Range(0, SplitCount)
            .Select(split => Noise(band, KeyedRandom.Seed(_seed, -6, SplitCount * index + split)))]);

    private static StokesMap Noise(Band band, int seed)
    {
        double level = band.Noise * Math.Sqrt(SplitCount), white = Math.Pow(Angle.FromArcminutes(level).Radians, 2);
        HealpixMap[]? red =
            band.Knee > 0 ? Synthesize(Draw(seed, l => white * Math.Pow(band.Knee / Math.Max(l, 8), band.Slope))).Columns : null;
        return StokesMap.Of([.. Enumerable.Range(0, 2).Select(part =>
        {
            double[] values = GaussianNoise.Draw(Nside, KeyedRandom.Seed(seed, -7, part), GaussianNoise.PerPixel(level, Nside));
            return HealpixMap.Tabulate(Hits.Grid, null, Hits.Frame, pixel => red is null ? values[pixel]
                : Hits.Storage[pixel] > 0 ? (values[pixel] + red[part].Storage[pixel]) / Math.Sqrt(Hits.Storage[pixel])
                : double.NaN);
        })]);
    }

    /// <summary>A channel, with its noise in Q in µK·arcmin. One with a knee is on the ground.</summary>
    private sealed record Band(
        int Gigahertz, double Arcminutes, double Noise, double Knee = 0, double Slope = 0, int FilterEdge = 0);
}
