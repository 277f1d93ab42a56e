namespace Hgmca.Simulation;

/// <summary>
/// The cards that record a simulated channel's flaws, for a user to check a fit against. No separation reads them.
/// </summary>
internal static class FlawCards
{
    private const string Gain = "SIMGAIN", Fwhm = "SIMFWHM", ZeroLevel = "SIMZERO", Dipole = "SIMDIP",
        Knee = "SIMKNEE", Slope = "SIMSLOPE", PolarizationKnee = "SIMPKNEE", PolarizationSlope = "SIMPSLOP",
        PolarizationAngle = "SIMANGLE", Efficiency = "SIMPEFF";

    /// <summary>A card for each flaw that the channel has.</summary>
    public static IEnumerable<FitsCard> Of(InstrumentChannel channel) => new FitsCard?[]
    {
        channel.Gain == 1 ? null : new(Gain, channel.Gain, "true gain"),
        channel.TrueBeam switch
        {
            null => null,
            { Lmax: null } beam => new(Fwhm, beam.Fwhm.Arcminutes, "[arcmin] true Gaussian beam"),
            Beam table => new("SIMBEAM", table.Origin ?? table.ToString(), "true B(ell)"),
        },
        Offset(channel, ZeroLevel, channel.ZeroLevelMicrokelvin),
        Offset(channel, $"{Dipole}X", channel.DipoleMicrokelvin.X),
        Offset(channel, $"{Dipole}Y", channel.DipoleMicrokelvin.Y),
        Offset(channel, $"{Dipole}Z", channel.DipoleMicrokelvin.Z),
        channel.KneeMultipole == 0 ? null : new(Knee, channel.KneeMultipole, "multipole of the 1/f noise's knee"),
        channel.KneeMultipole == 0 ? null : new(Slope, channel.KneeSlope, "its slope"),
        channel.PolarizationKneeMultipole is double knee ? new(PolarizationKnee, knee, "the knee in Q and U") : null,
        channel.PolarizationKneeSlope is double slope ? new(PolarizationSlope, slope, "the slope in Q and U") : null,
        channel.PolarizationAngle == default
            ? null
            : new(PolarizationAngle, channel.PolarizationAngle.Degrees, "[deg] true polarisation angle"),
        channel.PolarizationEfficiency == 1
            ? null
            : new(Efficiency, channel.PolarizationEfficiency, "true polarisation efficiency"),
    }.OfType<FitsCard>();

    /// <summary>A channel with the flaws that a header of ours records. A true beam that was a table is not among them.</summary>
    /// <exception cref="InvalidInputException">A value is out of range.</exception>
    public static InstrumentChannel Read(FitsHeader header, Frequency frequency)
    {
        return !SoftwareVersion.Wrote(header) ? new(frequency) : new(frequency)
        {
            Gain = SkyFiles.Within(header, Gain, InstrumentChannel.MinGain, InstrumentChannel.MaxGain) ?? 1,
            TrueBeam = SkyFiles.Within(header, Fwhm, 0, 1e6) is double width ? Beam.Gaussian(Angle.FromArcminutes(width)) : null,
            ZeroLevelMicrokelvin = Microkelvin(ZeroLevel),
            DipoleMicrokelvin = new(Microkelvin($"{Dipole}X"), Microkelvin($"{Dipole}Y"), Microkelvin($"{Dipole}Z")),
            KneeMultipole = SkyFiles.Within(header, Knee, 0, InstrumentChannel.MaxKnee) ?? 0,
            KneeSlope = SkyFiles.Within(header, Slope, InstrumentChannel.MinSlope, InstrumentChannel.MaxSlope) ?? 1,
            PolarizationKneeMultipole = SkyFiles.Within(header, PolarizationKnee, 0, InstrumentChannel.MaxKnee),
            PolarizationKneeSlope =
                SkyFiles.Within(header, PolarizationSlope, InstrumentChannel.MinSlope, InstrumentChannel.MaxSlope),
            PolarizationAngle = Angle.FromDegrees(SkyFiles.Within(header, PolarizationAngle, -90, 90) ?? 0),
            PolarizationEfficiency =
                SkyFiles.Within(header, Efficiency, InstrumentChannel.MinGain, InstrumentChannel.MaxGain) ?? 1,
        };

        double Microkelvin(string keyword) => SkyFiles.Within(header, keyword, -1e300, 1e300) ?? 0;
    }

    private static FitsCard? Offset(InstrumentChannel channel, string keyword, double value) =>
        channel.HasOffset ? new(keyword, value, "[uK_CMB] true offset") : null;
}
