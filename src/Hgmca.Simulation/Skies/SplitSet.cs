namespace Hgmca.Simulation;

/// <summary>The splits of a simulation: their names, and the noise by which each differs from the sky.</summary>
/// <param name="Count">Their number; zero for none.</param>
/// <param name="AreHalves">Whether they are those of <see cref="SimulationOptions.Splits"/>.</param>
internal readonly record struct SplitSet(int Count, bool AreHalves)
{
    public static SplitSet Halves => new(2, AreHalves: true);

    /// <summary>Whether they are those of <see cref="SimulationOptions.SplitCount"/>.</summary>
    public bool AreCounted => Count > 0 && !AreHalves;

    /// <summary>What begins the names of their files.</summary>
    public string[] Names => AreHalves ? ["half1", "half2"] : [.. Enumerable.Range(1, Count).Select(i => $"split{i}")];

    /// <exception cref="InvalidInputException">They are asked for twice, or a separation would get equal ones.</exception>
    public static SplitSet Of(SimulationOptions options)
    {
        SplitSet splits = options.Splits ? Halves : new(options.SplitCount ?? 0, AreHalves: false);
        InstrumentChannel? noiseless = options.Instrument.Channels.FirstOrDefault(channel =>
            channel.NoiseMicrokelvinArcminutes == 0 || (options.Polarization is not null && channel.PolarizationNoise == 0));
        return options is { Splits: true, SplitCount: not null }
                ? throw new InvalidInputException(
                    "`SimulationOptions.Splits` and `SimulationOptions.SplitCount` both give the splits. Give one of them.")
            : splits.Count > 0 && SurveyFiles.AreNeeded(options.Instrument, splits) && noiseless is not null
                ? throw new InvalidInputException(
                    $"{noiseless.Label} has no noise, so its splits would be equal. Give it some "
                    + "(`InstrumentChannel.NoiseMicrokelvinArcminutes`), or ask for no splits.")
            : splits;
    }

    /// <summary>A split is the sky plus these multiples of further draws of its noise, which count from 1.</summary>
    /// <remarks>
    /// The splits are halved again and again, and each cut has a draw, which the two parts get with opposite signs. With the
    /// sky's own noise, these contrasts are √Count times an orthogonal matrix (Haar's), so the splits are independent.
    /// </remarks>
    public IEnumerable<(int Draw, double Factor)> Contrasts(int split)
    {
        for ((int start, int end) = (0, Count); end - start > 1;)
        {
            int cut = (start + end) / 2;
            (double before, double after, double scale) = (cut - start, end - cut, (double)Count / (end - start));
            yield return (cut, split < cut ? Math.Sqrt(scale * after / before) : -Math.Sqrt(scale * before / after));
            (start, end) = split < cut ? (start, cut) : (cut, end);
        }
    }
}
