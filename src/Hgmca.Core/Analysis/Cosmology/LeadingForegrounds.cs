using MathNet.Numerics.Statistics;

namespace Hgmca.Core;

/// <summary>
/// The SEDs of the foregrounds that two splits share on the kept sky, and a linear estimate of them that holds no CMB.
/// </summary>
/// <remarks>
/// What biases r is the variation of the dust's index, which lies below the noise in any one patch. So the SEDs are measured
/// once, on all the kept sky and on large scales, and are then fitted at every multipole with no prior, however faint they are
/// there.
/// </remarks>
internal sealed class LeadingForegrounds
{
    // The SEDs are measured with the weight ℓ·exp(−ℓ²/width²), which leans to the recombination bump of the tensors.
    private const double MinWidth = 70;

    // A foreground must stand this far above the largest eigenvalue that noise gives the cross-covariance.
    private const double OverChance = 1.5;

    // The sky counts for less where the foregrounds' power, over this many degrees, is above this many times its median.
    private const double BrightDegrees = 6, BrightMedians = 4;

    // At each ℓ, from the channels to their foregrounds.
    private readonly Matrix<double>[] _projections;
    private readonly Vector<double> _quietest;
    private readonly double[] _window;

    /// <param name="mean">The channels of the splits' mean, at one beam.</param>
    /// <param name="noise">Their noise, from half their difference.</param>
    /// <param name="weights">The tapered mask.</param>
    /// <param name="lmin">The first multipole to use.</param>
    /// <param name="cancellation">Stops the work.</param>
    public LeadingForegrounds(
        IReadOnlyList<HarmonicCoefficients> mean, FieldNoise noise, HealpixMap weights, int lmin,
        CancellationToken cancellation)
    {
        PowerSpectrum[] spectra = [.. mean.Select((alm, channel) => noise.Model.AtOutputBeam(channel, alm.Lmax))];
        double width = Math.Max(MinWidth, 2 * lmin);
        double[] window = [.. Enumerable.Range(0, Math.Min((int)(3 * width), spectra.Min(spectrum => spectrum.Lmax)) + 1)
            .Select(l => l < lmin ? 0 : Math.Sqrt(l) * Math.Exp(-l * l / (2 * width * width)))];
        _window = window;
        weights = weights.OnGrid(new(Math.Min(weights.Nside, PatchLayout.PowerOfTwo(window.Length))));
        Matrix<double> ofNoise = Moments(noise.HalfDifference![SkyField.B], window, weights, cancellation);
        Vector<double> rms = ofNoise.Diagonal().PointwiseSqrt(), cmb = (1 / rms).Normalize(2);
        Matrix<double> shared = (Moments(mean, window, weights, cancellation) - ofNoise).PointwiseDivide(rms.OuterProduct(rms));

        // The combinations of channels that hold no CMB show the foregrounds. Their covariance with all channels gives the SEDs.
        Matrix<double> across = CreateMatrix.DenseIdentity<double>(rms.Count) - cmb.OuterProduct(cmb);
        var parts = new SymmetricEigen(across * shared * across);
        double chance = 2 * Math.Sqrt(2 * (rms.Count - 1) / (spectra.Min(Modes) * SkyMask.SkyFraction(weights)));
        Count = parts.Values.Count(power => power > OverChance * chance);
        Matrix<double> seds = CreateMatrix.DenseOfColumnVectors(
            (shared * parts.Vectors).EnumerateColumns().Take(Count).Prepend(cmb)
                .Select(sed => sed.Normalize(2).PointwiseMultiply(rms)));
        _projections =
            ParallelLoop.Select(spectra.Max(spectrum => spectrum.Lmax) + 1, l => Projection(seds, Precisions(l)), cancellation);
        _quietest = cmb.PointwisePower(2);

        double Modes(PowerSpectrum spectrum) => Math.Pow(Sum(spectrum, 1), 2) / Sum(spectrum, 2);

        double Sum(PowerSpectrum spectrum, int power) =>
            window.Select((gain, l) => (2 * l + 1) * Math.Pow(gain * gain * spectrum[l], power)).Sum();

        // Zero where a channel has ended, or has not begun.
        Vector<double> Precisions(int l) =>
            CreateVector.Dense(spectra.Length, i => l > spectra[i].Lmax || spectra[i][l] == 0 ? 0 : 1 / spectra[i][l]);
    }

    /// <summary>How many foregrounds there are.</summary>
    public int Count { get; }

    /// <summary>The foregrounds of each of some channels, from ℓ = 2.</summary>
    public FieldChannels In(FieldChannels field) => new(Enumerable.Range(0, field.Count).Select(row => field.Components
        .Select(part => Combine(field[part], field[part][row].Lmax, (l, column) => _projections[l][row, column])).ToArray()));

    /// <summary>Those of the mean of the channels that has the least noise.</summary>
    public HarmonicCoefficients InMean(IReadOnlyList<HarmonicCoefficients> channels) =>
        Combine(channels, _projections.Length - 1, (l, column) => _quietest * _projections[l].Column(column));

    /// <summary>
    /// A mask with less weight on bright spots, such as the Magellanic Clouds. Their residual has a flatter spectrum than the
    /// rest.
    /// </summary>
    public HealpixMap Dimmed(HealpixMap mask, IReadOnlyList<HarmonicCoefficients> channels, CancellationToken cancellation)
    {
        double[] power = InMean(channels).Filter(_window).Synthesize(mask.Nside, cancellation).Squared()
            .Smooth(
                Beam.Gaussian(Angle.FromDegrees(BrightDegrees)), Math.Min(_window.Length, 2 * mask.Nside),
                cancellation: cancellation).Storage;
        double bright = BrightMedians * power.Where((_, pixel) => mask.Storage[pixel] > 0).Median();
        return bright > 0
            ? mask.WithStorage(
                ParallelLoop.Fill(power, pixel => mask.Storage[pixel] / double.Hypot(1, Math.Max(0, power[pixel]) / bright)))
                .WithOrigin(mask.Origin)
            : mask;
    }

    // Σ W²·x·xᵀ over the pixels of the filtered channels.
    private static Matrix<double> Moments(
        IReadOnlyList<HarmonicCoefficients> channels, double[] window, HealpixMap weights, CancellationToken cancellation)
    {
        using var scratch = new Scratch();
        Memory<double>[] maps = scratch.TakeRows<double>(channels.Count, weights.Storage.Length);
        new HarmonicEngine(weights.Nside, window.Length - 1, cancellation)
            .Synthesize([.. channels.Select(channel => channel.Through(window))], maps);
        return ParallelLoop.MapRanges(weights.Storage.Length, OfRange).Aggregate((sum, part) => sum + part);

        Matrix<double> OfRange(int start, int end)
        {
            using var memory = new Scratch();
            Span<double> rows = memory.TakeSpan<double>(maps.Length * (end - start));
            for (int channel = 0; channel < maps.Length; channel++)
            {
                Span<double> row = rows.Slice(channel * (end - start), end - start);
                SpanMath.Multiply(maps[channel].Span[start..end], weights.Values[start..end], row, adds: false);
            }

            double[] products = new double[maps.Length * maps.Length];
            SpanMath.Gram(rows, maps.Length, factor: 1, products);
            return CreateMatrix.Dense(maps.Length, maps.Length, products);
        }
    }

    private static HarmonicCoefficients Combine(
        IReadOnlyList<HarmonicCoefficients> channels, int lmax, Func<int, int, double> weight)
    {
        HarmonicCoefficients sum = HarmonicCoefficients.Sum(lmax, (0, channels[0]));
        foreach ((int column, HarmonicCoefficients channel) in channels.Index())
        {
            channel.AddFilteredTo(
                [.. Enumerable.Range(0, Math.Min(lmax, channel.Lmax) + 1)
                    .Select(l => l < ChannelBand.FirstMultipole ? 0 : weight(l, column))],
                sum.Storage, lmax);
        }

        return sum;
    }

    // Least squares for the CMB and the foregrounds, of which the CMB is then left out. It is zero if too few channels remain.
    private static Matrix<double> Projection(Matrix<double> seds, Vector<double> precisions)
    {
        Matrix<double> weighted = seds.MapIndexed((channel, _, entry) => entry * precisions[channel]);
        return precisions.Count(precision => precision > 0) < seds.ColumnCount
            ? CreateMatrix.Dense<double>(seds.RowCount, seds.RowCount)
            : seds.MapIndexed((_, column, entry) => column == 0 ? 0 : entry)
                * PositiveDefinite.Inverse(seds.TransposeThisAndMultiply(weighted)).TransposeAndMultiply(weighted);
    }
}
