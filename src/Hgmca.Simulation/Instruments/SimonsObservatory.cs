namespace Hgmca.Simulation;

/// <summary>
/// The Simons Observatory's telescopes, as its science goals (arXiv:1808.07445) and their noise calculator give them.
/// </summary>
internal static class SimonsObservatory
{
    private static readonly double[] s_gigahertz = [27, 39, 93, 145, 225, 280];

    public static Instrument SmallTelescopes()
    {
        double[] knees = [15, 15, 25, 25, 35, 40], slopes = [2.4, 2.4, 2.5, 3, 3, 3];
        var filter = TransferFunction.HighPass(15, 30);
        Instrument white = Instrument.FromTable(s_gigahertz, [91, 63, 30, 17, 11, 9], [35, 21, 2.6, 3.3, 6.3, 16]);
        return new(white.Channels.Select((channel, i) => channel with
        {
            Telescope = "so-sat",
            Hits = Scans.SoSat,
            Transfer = filter,
            KneeMultipole = knees[i],
            KneeSlope = slopes[i],
        }));
    }

    public static Instrument LargeTelescope()
    {
        // In T, N = S² + N_red·(ℓ/1000)^−3.5 with S in µK·√s and N_red in µK²·s. The knee is where the two terms are equal.
        const double Pivot = 1000, Slope = 3.5;
        double[] sensitivities = [48, 24, 5.4, 6.7, 15, 36], red = [100, 39, 230, 1500, 17_000, 31_000];
        var filter = TransferFunction.HighPass(40, 80);
        Instrument white = Instrument.FromTable(s_gigahertz, [7.4, 5.1, 2.2, 1.4, 1.0, 0.9], [71, 36, 8.0, 10, 22, 54]);
        return new(white.Channels.Select((channel, i) => channel with
        {
            Telescope = "so-lat",
            Hits = Scans.SoLat,
            Transfer = filter,
            KneeMultipole = Math.Round(Pivot * Math.Pow(red[i] / (sensitivities[i] * sensitivities[i]), 1 / Slope)),
            KneeSlope = Slope,
            PolarizationKneeMultipole = 700,
            PolarizationKneeSlope = 1.4,
        }));
    }
}
