namespace Hgmca.Healpix;

/// <summary>
/// The spectra of a map's kept pixels, over the ten decades that a beam spans. A tapered mask would leak more than that, so the
/// pixels are first whitened with the spectra so far. What is not white then corrects them, against draws that go the same way.
/// </summary>
internal sealed class KeptSpectra
{
    // Each round whitens anew, and so takes out more of the leaks that the first guess has. The early ones can be rough.
    private static readonly (int Neighbors, int Draws)[] s_rounds = [(24, 2), (36, 2), (PixelTiles.MaxNeighbors, 6)];

    // Up to here the reionisation bump of E leaks more into the first guess of BB than the rounds can take out. So BB starts
    // flat, as lensing makes it, and rises if the data ask for that.
    private const int BumpLmax = 30;

    // Below this multipole a round measures mostly the few modes of that leak, and their scatter would pile up over the rounds.
    // So BB stays flat there unless its logarithm departs by this over ℓ + 2. That is three to four deviations: enough to hold
    // nearly all skies of lensing alone, and far less than the bump of r = 0.01.
    private const int LeakLmax = 24;
    private const double MinDeparture = 10;

    // The knots of a spectrum lie this fraction of ℓ apart, but near enough to follow the acoustic peaks and a wide beam.
    private const double KnotSpacing = 0.25;
    private const int MinKnotStep = 2, MaxKnotStep = 24;

    private readonly KeptPixels _kept;
    private readonly double[][] _data;
    private readonly int _seed;
    private readonly CancellationToken _cancellation;
    private readonly int[] _knots;
    private int _stream;

    /// <param name="kept">The pixels.</param>
    /// <param name="data">RING maps, whose holes are not read.</param>
    /// <param name="seed">Its streams from 1 on are used.</param>
    /// <param name="cancellation">Stops the work.</param>
    public KeptSpectra(KeptPixels kept, double[][] data, int seed, CancellationToken cancellation)
    {
        (_kept, _data, _seed, _cancellation) = (kept, data, seed, cancellation);
        int lmax = 3 * kept.Grid.Nside - 1;

        // A patch resolves no finer features of a spectrum than this.
        double minStep = MinKnotStep / Math.Sqrt(kept.SkyFraction), maxStep = Math.Min(MaxKnotStep, kept.Grid.Nside / 8);
        List<int> knots = [];
        for (int l = 2, step; l + (step = (int)Math.Max(minStep, Math.Min(KnotSpacing * l, maxStep))) / 2 < lmax; l += step)
        {
            knots.Add(l);
        }

        _knots = [.. knots.DefaultIfEmpty(1), lmax];
    }

    /// <returns>The prior, and the last round's whitening, which is near enough to precondition it.</returns>
    public (GaussianPrior Prior, Func<double[][], double[][]> Preconditioner) Estimate()
    {
        GaussianPrior prior = FirstGuess();
        Func<double[][], double[][]>? whiten = null;
        foreach ((int neighbors, int draws) in s_rounds)
        {
            whiten = _kept.Preconditioner(prior, neighbors);
            prior = Corrected(prior, whiten, draws);
        }

        return (prior, whiten!);
    }

    /// <summary>One round: the prior times the ratio of the whitened data's power to that of its own draws.</summary>
    public GaussianPrior Corrected(GaussianPrior prior, Func<double[][], double[][]> whiten, int draws)
    {
        double[][] observed = Powers(whiten(_data)), expected = [.. observed.Select(power => new double[power.Length])];
        for (int draw = 0; draw < draws; draw++)
        {
            KeptPixels.AddScaled(Powers(whiten(prior.Draw(_seed, ++_stream, _cancellation))), 1.0 / draws, expected);
        }

        double[][] spectra = [.. prior.Spectra.Select(Scaled)];
        if (spectra is [.., var ee, var bb])
        {
            FlattenLowB(bb, riseOfE: ee.Zip(prior.Spectra[^2], (now, before) => now / before).Take(LeakLmax / 2).Max());
        }

        double[] correlation = _data.Length < 3
            ? prior.Correlation
            : [.. prior.Correlation.Zip(CorrelationOf(observed), CorrelationOf(expected))
                .Select(at => at.First + at.Second - at.Third)];
        return new(spectra, correlation);

        // Whitened power goes as 1/C_ℓ, so this weight counts every mode alike.
        double[] Scaled(double[] spectrum, int i)
        {
            double[] logRatios =
                [.. AtKnots(observed[i], spectrum).Zip(AtKnots(expected[i], spectrum), (a, b) => Math.Log(a / b))];
            return [.. spectrum.Zip(Interpolate(logRatios), (power, logRatio) => power * Math.Exp(logRatio))];
        }

        double[] CorrelationOf(double[][] powers)
        {
            double[] weights = [.. prior.Spectra[0].Zip(prior.Spectra[1], (tt, ee) => Math.Sqrt(tt * ee))];
            (double[] tt, double[] ee) = (AtKnots(powers[0], prior.Spectra[0]), AtKnots(powers[1], prior.Spectra[1]));
            return Interpolate([.. AtKnots(powers[3], weights).Select((te, knot) => te / Math.Sqrt(tt[knot] * ee[knot]))]);
        }
    }

    // A rise of EE in the same round raises its leak too, which is no sign of B.
    private void FlattenLowB(double[] bb, double riseOfE)
    {
        int end = Math.Min(LeakLmax, _kept.Grid.Nside / 2);
        for (int l = 2; l < end; l++)
        {
            (double departure, double limit) = (Math.Log(bb[l] / bb[end]), MinDeparture / (l + 2));
            bb[l] = departure > -limit && departure < limit + Math.Log(Math.Max(1, riseOfE)) ? bb[end] : bb[l];
        }
    }

    /// <summary>The spectra of the maps with a smooth surface in their holes.</summary>
    private GaussianPrior FirstGuess()
    {
        double[] norm = [.. Enumerable.Repeat(Math.Pow(_kept.Grid.PixelArea, 2) / _kept.SkyFraction, _knots[^1] + 1)];
        double[][] spectra = [.. Powers(_kept.Continued(_data)).Take(_data.Length).Select(Smoothed)];
        for (int l = Math.Min(BumpLmax, _kept.Grid.Nside); l >= 2 && spectra.Length > 1; l--)
        {
            spectra[^1][l] = Math.Min(spectra[^1][l], spectra[^1][l + 1]);
        }

        return new(spectra, correlation: new double[norm.Length]);

        double[] Smoothed(double[] power) =>
            [.. Interpolate([.. AtKnots(power, norm).Select(mean => Math.Log(mean + double.Epsilon))]).Select(Math.Exp)];
    }

    /// <summary>The spectrum of each field of Yᵀ times some maps, and then any TE.</summary>
    private double[][] Powers(double[][] maps)
    {
        HarmonicCoefficients[] sums = GaussianPrior.Adjoint(maps, _kept.Grid.Nside, _cancellation);
        PowerSpectrum[] cross = sums.Length < 3 ? [] : [PowerSpectrum.Cross(sums[0], sums[1])];
        return [.. sums.Select(PowerSpectrum.Of).Concat(cross).Select(spectrum => spectrum.Values.ToArray())];
    }

    /// <summary>The mean of weight times power over the modes under each knot's triangle.</summary>
    private double[] AtKnots(double[] power, double[] weights)
    {
        (double[] sums, double[] modes) = (new double[_knots.Length], new double[_knots.Length]);
        for (int l = 2; l < power.Length; l++)
        {
            (int knot, double along) = PlaceOf(l);
            foreach ((int i, double count) in new[] { (knot, (1 - along) * (2 * l + 1)), (knot + 1, along * (2 * l + 1)) })
            {
                (sums[i], modes[i]) = (sums[i] + count * weights[l] * power[l], modes[i] + count);
            }
        }

        return [.. sums.Zip(modes, (sum, count) => sum / count)];
    }

    private double[] Interpolate(double[] atKnots) =>
    [
        .. Enumerable.Range(0, _knots[^1] + 1).Select(PlaceOf)
            .Select(place => double.Lerp(atKnots[place.Knot], atKnots[place.Knot + 1], place.Along)),
    ];

    private (int Knot, double Along) PlaceOf(int l)
    {
        int found = Array.BinarySearch(_knots, l), knot = Math.Clamp(found < 0 ? ~found - 1 : found, 0, _knots.Length - 2);
        return (knot, Math.Max(0.0, l - _knots[knot]) / (_knots[knot + 1] - _knots[knot]));
    }
}
