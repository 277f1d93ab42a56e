namespace Hgmca.Simulation;

/// <summary>The independent draws of a simulation. Their numbers fix the sky of every seed, so new ones go last.</summary>
internal enum RandomStream
{
    Cmb,
    Noise,
    SharedStructure,
    Dust,
    Synchrotron,
    FreeFree,
    SpinningDust,
    DustIndex,
    DustTemperature,
    SynchrotronIndex,
    SpinningDustPeak,
    SpinningDustFraction,
    Clusters,
    PolarizationNoise,
    DustMagneticField,
    SynchrotronMagneticField,
    Gains,
    Beams,
    Offsets,
    RadioSources,
    CorrelatedNoise,
    CorrelatedPolarizationNoise,
    PolarizationAngles,
}

/// <summary>Gives each draw a seed of its own.</summary>
internal static class RandomStreams
{
    public static int SeedFrom(this RandomStream stream, int seed, int channel = 0) =>
        KeyedRandom.Seed(seed, (int)stream, channel);
}
