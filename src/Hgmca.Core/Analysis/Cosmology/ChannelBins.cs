using static Hgmca.Core.TensorTuning;

namespace Hgmca.Core;

/// <summary>Sorts the spectra of all pairs of channels into <see cref="ChannelBin"/>s.</summary>
/// <remarks>
/// Channels whose beams or filters differ within a bin weigh its modes differently, and so are not fully correlated. Decoupling
/// hides that from the mean but not from the scatter, so every matrix is multiplied by that correlation again.
/// </remarks>
internal static class ChannelBins
{
    // Within a bin, the foregrounds' C_ℓ is taken to fall as this power of ℓ.
    private const double ForegroundSlope = -2.5;

    // A patch spreads each multipole by about this rms, over the root of its sky fraction.
    private const double MaskSpread = 1.5;

    /// <summary>The bins that have E and B in three channels or more: E and then B of each.</summary>
    /// <param name="spectra">The spectra, under one mask.</param>
    /// <param name="modes">That mask's.</param>
    /// <param name="options">The theory.</param>
    /// <param name="calibration">Any responses to divide out.</param>
    public static ChannelBin[] Of(
        ChannelBandpowers spectra, ModeCounts modes, TensorOptions options, ChannelCalibration? calibration)
    {
        (SkyDescription sky, int lmax) = (spectra.Description, 3 * spectra.Description.Nside);
        PolarizedSpectra standard = StandardCmb.Spectra(lmax, lensing: 1);
        (PowerSpectrum lensing, PowerSpectrum tensors) = (options.LensingTo(lmax), options.TensorsTo(lmax));
        (int, int)[] pairs =
            [.. Enumerable.Range(0, sky.Maps.Count).SelectMany(j => Enumerable.Range(0, j + 1), (j, i) => (i, j))];
        Dictionary<(int, int), PairSpectra> ofE = Measure("EE", standard.EE, new([0])), ofB = Measure("BB", lensing, tensors);
        return
        [
            .. from bin in spectra.Bins.Index()
               let channels = Enumerable.Range(0, sky.Maps.Count).Where(i => Carries(i, bin.Index)).ToArray()
               where channels.Length >= 3 && bin.Item.Lmin >= options.Lmin && !(bin.Item.Lmax > options.Lmax)
               let correlation = Correlation(sky, bin.Item, channels, modes.Signal)
               from field in (SkyField[])[SkyField.E, SkyField.B]
               select Gather(field, bin.Index, channels, correlation),
        ];

        Dictionary<(int, int), PairSpectra> Measure(string name, PowerSpectrum scalars, PowerSpectrum ofTensors) =>
            pairs.ToDictionary(pair => pair, pair => PairSpectra.Of(spectra, name, pair, scalars, ofTensors));

        bool Carries(int channel, int bin) => ofE[(channel, channel)].Noise[bin] > 0 && ofB[(channel, channel)].Noise[bin] > 0
            && !(sky.Channels[channel].Beam?[(int)spectra.Bins[bin].Center] < MinBeam);

        ChannelBin Gather(SkyField field, int index, int[] channels, Matrix<double> correlation)
        {
            (Dictionary<(int, int), PairSpectra> all, MultipoleBin bin) = (field == SkyField.E ? ofE : ofB, spectra.Bins[index]);
            Vector<double> factors =
                CreateVector.Dense(channels.Length, i => calibration?.FactorAt(channels[i], (int)bin.Center) ?? 1);
            Vector<double> noise = CreateVector.Dense(channels.Length, i => all[(channels[i], channels[i])].Noise[index]);
            double unfiltered = channels.Min(i => spectra.ModeFraction(i, $"{field}"[0], index));
            return new(
                field, bin, channels, Matrix(pair => pair.Signal).PointwiseMultiply(factors.OuterProduct(factors)),
                noise.PointwiseMultiply(factors.PointwisePower(2)), Matrix(pair => pair.Foreground), Matrix(pair => pair.Scalars),
                Matrix(pair => pair.Tensors), modes.Among(channels, unfiltered));

            Matrix<double> Matrix(Func<PairSpectra, Vector<double>> part) => correlation.MapIndexed(
                (i, j, factor) => factor * part(all[(channels[Math.Min(i, j)], channels[Math.Max(i, j)])])[index]);
        }
    }

    private static Matrix<double> Correlation(SkyDescription sky, MultipoleBin bin, int[] channels, double skyFraction)
    {
        double spread = MaskSpread / Math.Sqrt(skyFraction);
        int first = Math.Max(ChannelBand.FirstMultipole, bin.Lmin - (int)(2 * spread)), last = bin.Lmax + (int)(2 * spread);
        Matrix<double> responses = CreateMatrix.Dense(channels.Length, last - first + 1, (i, step) =>
        {
            (Channel channel, int l) = (sky.Channels[channels[i]], first + step);
            double kernel = Rise((l - bin.Lmin + 0.5) / spread) - Rise((l - bin.Lmax - 0.5) / spread);
            return Math.Sqrt(kernel * Math.Pow(l, 1 + ForegroundSlope)) * channel.Passed(l) * (channel.Beam?[l] ?? 1);
        }).NormalizeRows(2);
        return responses.TransposeAndMultiply(responses);

        static double Rise(double sigmas) => MathNet.Numerics.SpecialFunctions.Erf(sigmas / Math.Sqrt(2));
    }

    /// <summary>One spectrum of two channels and its templates, in every bin.</summary>
    private sealed record PairSpectra(
        Vector<double> Signal, Vector<double> Noise, Vector<double> Foreground, Vector<double> Scalars, Vector<double> Tensors)
    {
        public static PairSpectra Of(
            ChannelBandpowers spectra, string name, (int I, int J) pair, PowerSpectrum scalars, PowerSpectrum tensors)
        {
            Matrix<double> window = spectra.Window(name, name, pair.I, pair.J)!;
            Vector<double> falling = CreateVector.Dense(window.ColumnCount, l => Math.Pow(Math.Max(l, 2), ForegroundSlope));
            Vector<double> atCentres = CreateVector.DenseOfEnumerable(
                spectra.Bins.Select(bin => Math.Pow(bin.Center, ForegroundSlope) * PowerSpectrum.Flattening(bin.Center)));
            Vector<double> signal = Measured(name);
            if (name == "BB" && spectra.Window(name, "EE", pair.I, pair.J) is { } leak)
            {
                // What a filter leaks from E is taken off as it was measured, with its foregrounds.
                signal -= Measured("EE").PointwiseMultiply(leak * falling)
                    .PointwiseDivide(spectra.Window("EE", "EE", pair.I, pair.J)! * falling);
            }

            Vector<double> noise =
                pair.I == pair.J ? CreateVector.DenseOfEnumerable(spectra.Noise(name, pair.I, pair.J).Dl) : 0 * atCentres;
            return new(signal, noise, (window * falling).PointwiseDivide(atCentres), Binned(scalars), Binned(tensors));

            Vector<double> Measured(string which) => CreateVector.DenseOfEnumerable(spectra.Signal(which, pair.I, pair.J).Dl);

            Vector<double> Binned(PowerSpectrum theory) =>
                window * CreateVector.Dense(window.ColumnCount, l => l <= theory.Lmax ? theory[l] : 0);
        }
    }
}
