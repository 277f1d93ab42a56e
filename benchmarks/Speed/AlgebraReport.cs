using Hgmca.Mkl;
using Hgmca.Simulation;
using MathNet.Numerics.Providers.LinearAlgebra;

namespace Hgmca.Benchmarks;

/// <summary>Times jobs under Math.NET's managed provider and under MKL, and compares their results.</summary>
internal static class AlgebraReport
{
    private const int Threads = 2;

    // A provider may change a result by this fraction of its largest value.
    private const double MaxChange = 1e-5;

    public static bool Print(int nside)
    {
        if (!MklAlgebra.TryUse())
        {
            throw new InvalidInputException("This needs MKL. Install mkl from conda-forge, and set HGMCA_MKL to its folder.");
        }

        ILinearAlgebraProvider mkl = LinearAlgebraControl.Provider;
        Console.WriteLine($"{mkl}, at nside {nside} on {Threads} threads.");
        var planck = SimulatedSky.Simulate(new() { Nside = nside, Instrument = Instrument.Planck });
        var many = SimulatedSky.Simulate(new() { Nside = nside / 2, Instrument = ManyChannels(48) });
        (HealpixMap mask, HealpixMap cmb) = (planck.Mask!, planck.Cmb);
        var narrow = new MasterEstimator(mask, new() { BinWidth = 2 });
        (string Name, Func<double[]> Work)[] jobs =
        [
            ("a masked spectrum, bins of 20", () => Spectrum(binWidth: 20)),
            ("a masked spectrum, bins of 1", () => Spectrum(binWidth: 1)),
            ("a spectrum's covariance, bins of 2", () => narrow.Measure(cmb).Errors("TT")),
            ("`hgmca`, 9 channels", () => Separate(planck, new HgmcaOptions())),
            ("`lgmca`, 9 channels", () => Separate(planck, new LgmcaOptions())),
            ("`hgmca`, 48 channels", () => Separate(many, new HgmcaOptions())),
            ("`nilc`, 48 channels", () => Separate(many, new NeedletIlcOptions())),
            ("`gnilc`, 48 channels", () => Separate(many, new GnilcOptions())),
        ];

        Markdown.Table("work", "managed", "MKL", "ratio", "relative change");
        double largestChange = 0;
        foreach ((string name, Func<double[]> work) in jobs)
        {
            (double managedTime, double[] managedResult) = Run(ManagedLinearAlgebraProvider.Instance, work);
            (double mklTime, double[] mklResult) = Run(mkl, work);
            double change = managedResult.Zip(mklResult, (a, b) => Math.Abs(a - b)).Max() / managedResult.Max(Math.Abs);
            largestChange = Math.Max(largestChange, change);
            Markdown.Row(
                name, Markdown.Duration(managedTime), Markdown.Duration(mklTime), $"{mklTime / managedTime:F2}", $"{change:0e0}");
        }

        return Checks.AllMet([("the largest relative change", largestChange, MaxChange)]);

        double[] Spectrum(int binWidth) => [.. new MasterEstimator(mask, new() { BinWidth = binWidth }).Estimate(cmb).Dl];
    }

    // From 30 to 600 GHz, with 10 µK·arcmin of noise and no beams.
    private static Instrument ManyChannels(int count) => new(Enumerable.Range(0, count).Select(channel =>
        new InstrumentChannel(Frequency.FromGigahertz(30 * Math.Pow(20, channel / (count - 1.0))))
        {
            NoiseMicrokelvinArcminutes = 10,
        }));

    private static double[] Separate(SimulatedSky simulation, SeparationOptions options)
    {
        // A new sky, which has kept nothing from the last run.
        var sky = new MultiFrequencySky(simulation.Maps, simulation.ToSky().Options);
        return [.. options.CreateSolver().Fit(sky).Apply(sky).Values];
    }

    private static (double Seconds, double[] Result) Run(ILinearAlgebraProvider provider, Func<double[]> work)
    {
        LinearAlgebraControl.Provider = provider;
        double[] result = [];
        return (Timing.Best(Threads, () => result = work()), result);
    }
}
