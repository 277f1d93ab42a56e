namespace Hgmca.Simulation;

/// <summary>
/// Observes one field of a simulation with the instrument: I, or Q and U. Each map is made on request, and is the same every
/// time.
/// </summary>
/// <param name="options">The simulation.</param>
/// <param name="cmb">The CMB's T, or its E and B.</param>
/// <param name="foregrounds">All the foregrounds.</param>
/// <param name="surveys">Where each channel observes the sky, and how deeply.</param>
internal sealed class FieldObserver(
    SimulationOptions options, HarmonicCoefficients[] cmb, ForegroundSky foregrounds, Survey[] surveys)
{
    // Beyond this, a beam leaves less than rounding does.
    private const double NegligibleBeam = 1e-18;

    private bool IsPolarized => cmb.Length > 1;

    private int Lmax => cmb[0].Lmax;

    private FieldTransforms Transforms => IsPolarized ? FieldTransforms.Spin2 : FieldTransforms.Scalar;

    /// <summary>The true CMB through a Gaussian beam, over the whole sky.</summary>
    public HealpixMap[] Cmb(Angle fwhm, CancellationToken cancellation) =>
        Synthesize([cmb], [Window(Beam.Gaussian(fwhm), gain: 1)], cancellation)[0];

    /// <summary>Each of some channels' fields through its true beam, filter, gain and angle, with nothing added.</summary>
    public HealpixMap[][] Observe(HarmonicCoefficients[][] fields, InstrumentChannel[] bands, CancellationToken cancellation) =>
        [.. bands.Zip(Synthesize(fields, Array.ConvertAll(bands, Window), cancellation), Turn)];

    /// <summary>A component in some channels.</summary>
    public HealpixMap[][] Components(string name, int[] channels, CancellationToken cancellation)
    {
        InstrumentChannel[] bands = BandsOf(channels);
        HealpixMap[][] maps = (IsPolarized ? foregrounds.PolarizedNames : foregrounds.Names).Contains(name)
            ? Observe(
                foregrounds.Harmonics(name, Array.ConvertAll(bands, band => band.Frequency), Transforms, cancellation), bands,
                cancellation)
            : name == SkyFolder.Cmb ? Observe(Array.ConvertAll(bands, _ => cmb), bands, cancellation)
            : Array.ConvertAll(bands, _ => Zeros());
        if (name == SkyFolder.Noise)
        {
            AddNoise(channels, maps, cancellation);
        }

        return Cut(channels, name == SkyFolder.Offsets ? bands.Zip(maps, AddOffsets) : maps);
    }

    /// <summary>Noise like a channel's own, and independent of it and of other draws, which count from 1.</summary>
    public HealpixMap[] FurtherNoise(int channel, int draw, CancellationToken cancellation)
    {
        HealpixMap[] maps = Zeros();
        AddNoise([channel], [maps], cancellation, draw);
        return maps;
    }

    /// <summary>The sum of all components in some channels, from their foregrounds' coefficients, which it takes over.</summary>
    public HealpixMap[][] Totals(int[] channels, HarmonicCoefficients[][] emission, CancellationToken cancellation)
    {
        foreach ((HarmonicCoefficients alm, HarmonicCoefficients sum) in emission.SelectMany(fields => cmb.Zip(fields)))
        {
            alm.AddFilteredTo(Beam.None.ToWindow(Lmax), sum.Storage, Lmax);
        }

        InstrumentChannel[] bands = BandsOf(channels);
        HealpixMap[][] maps = Observe(emission, bands, cancellation);
        AddNoise(channels, maps, cancellation);
        return Cut(channels, bands.Zip(maps, AddOffsets));
    }

    private InstrumentChannel[] BandsOf(int[] channels) => Array.ConvertAll(channels, i => options.Instrument.Channels[i]);

    private HealpixMap[][] Cut(int[] channels, IEnumerable<HealpixMap[]> maps) =>
        [.. channels.Zip(maps, (channel, parts) => Array.ConvertAll(parts, surveys[channel].Cut))];

    private HealpixMap[] Zeros() =>
        Array.ConvertAll(cmb, _ => InMicrokelvin(LargeMemory.Zeros<double>(12 * options.Nside * options.Nside)));

    private double[] Window(InstrumentChannel band) =>
    [
        .. Window(band.TrueBeam ?? Beam.Gaussian(band.Fwhm), band.Gain * (IsPolarized ? band.PolarizationEfficiency : 1))
            .Select((factor, l) => factor * (band.Transfer?[l] ?? 1)),
    ];

    private double[] Window(Beam beam, double gain) => Array.ConvertAll(
        (IsPolarized ? beam.ForPolarization() : beam).ToWindow(Lmax), b => Math.Abs(b) < NegligibleBeam ? 0 : gain * b);

    private HealpixMap[][] Synthesize(HarmonicCoefficients[][] fields, double[][] windows, CancellationToken cancellation)
    {
        int lmax = Math.Max(ChannelBand.FirstMultipole, windows.Max(window => window.AsSpan().LastIndexOfAnyExcept(0.0)));
        double[][] maps = [.. fields.SelectMany(sets => sets, (_, _) => HealpixMap.Allocate(options.Nside))];
        Transforms.Engine(options.Nside, lmax, cancellation).Synthesize(
            [.. fields.Zip(windows)
                .SelectMany(channel => channel.First, (channel, field) => field.Through(channel.Second[..(lmax + 1)]))],
            [.. maps]);
        return [.. maps.Select(InMicrokelvin).Chunk(cmb.Length)];
    }

    // These three change maps that nobody else holds yet.
    private static HealpixMap[] Turn(InstrumentChannel band, HealpixMap[] maps)
    {
        if (band.PolarizationAngle != default && maps is [{ Storage: var q }, { Storage: var u }])
        {
            (double sine, double cosine) = Math.SinCos(2 * band.PolarizationAngle.Radians);
            for (int pixel = 0; pixel < q.Length; pixel++)
            {
                (q[pixel], u[pixel]) = (cosine * q[pixel] - sine * u[pixel], sine * q[pixel] + cosine * u[pixel]);
            }
        }

        return maps;
    }

    private static HealpixMap[] AddOffsets(InstrumentChannel band, HealpixMap[] maps)
    {
        if (band.HasOffset && maps is [{ Storage: var values, Grid: var grid }])
        {
            ParallelLoop.Fill(
                values, pixel => values[pixel] + (band.ZeroLevelMicrokelvin + band.DipoleMicrokelvin.Dot(grid.VectorOf(pixel))));
        }

        return maps;
    }

    private void AddNoise(int[] channels, HealpixMap[][] maps, CancellationToken cancellation, int draw = 0)
    {
        (RandomStream white, RandomStream correlated) = IsPolarized
            ? (RandomStream.PolarizationNoise, RandomStream.CorrelatedPolarizationNoise)
            : (RandomStream.Noise, RandomStream.CorrelatedNoise);
        ParallelLoop.For(channels.Length * cmb.Length, task =>
        {
            (int i, int part) = Math.DivRem(task, cmb.Length);
            double deviation = GaussianNoise.PerPixel(LevelOf(options.Instrument.Channels[channels[i]]), options.Nside);
            GaussianNoise.AddTo(
                maps[i][part].Storage, SeedOf(white, channels[i], part), deviation, surveys[channels[i]].NoiseFactors);
        }, cancellation);
        foreach ((int channel, HealpixMap[] parts) in channels.Zip(maps))
        {
            (InstrumentChannel band, double[]? factors) = (options.Instrument.Channels[channel], surveys[channel].NoiseFactors);
            double knee = (IsPolarized ? band.PolarizationKneeMultipole : null) ?? band.KneeMultipole;
            double slope = (IsPolarized ? band.PolarizationKneeSlope : null) ?? band.KneeSlope;
            if (knee > 0)
            {
                double power = Math.Pow(Angle.FromArcminutes(LevelOf(band)).Radians, 2);
                var excess = new PowerSpectrum(
                    [.. Enumerable.Range(0, Lmax + 1)
                        .Select(l => l < 2 ? 0 : power * Math.Pow(knee / l, slope) * Math.Pow(band.Transfer?[l] ?? 1, 2))]);
                HarmonicCoefficients[] drawn = [.. cmb.Select((_, part) => excess.Draw(SeedOf(correlated, channel, part)))];
                foreach (
                    (HealpixMap noise, HealpixMap sum) in Transforms.Synthesize(drawn, options.Nside, cancellation).Zip(parts))
                {
                    ParallelLoop.Fill(sum.Storage, pixel => sum.Storage[pixel] + noise.Storage[pixel] * (factors?[pixel] ?? 1));
                }
            }
        }

        double LevelOf(InstrumentChannel band) => IsPolarized ? band.PolarizationNoise : band.NoiseMicrokelvinArcminutes;

        int SeedOf(RandomStream draws, int channel, int part) =>
            draws.SeedFrom(options.Seed, cmb.Length * (draw * options.Instrument.Channels.Count + channel) + part);
    }

    private HealpixMap InMicrokelvin(double[] values) =>
        new(new(options.Nside), values, TemperatureUnits.Microkelvin, CoordinateFrame.Galactic);
}
