namespace Hgmca.Core;

/// <summary>
/// What a model leaves of the foregrounds of T, E or B, from the data alone: GNILC's foregrounds in every channel, sent through
/// the model (arXiv:2510.20785).
/// </summary>
internal sealed class ForegroundResidual
{
    // Keeps the other CMB apart from the draws of any simulation.
    private const int Stream = -3;

    // Up to this multipole the chance error lies in a few modes, so that it takes several draws to measure it.
    private const int LargeScales = 40, Draws = 8;

    // Where a band's window has fallen below this, its weights hardly count.
    private const double MinFade = 1e-3;

    // Its bands that matter, and what those leave of each multipole.
    private readonly SeparationModel _model;
    private readonly double[] _fade;
    private readonly int _region;
    private readonly MultiFrequencySky _sky;
    private readonly FieldNoise _noise;
    private readonly FitMask _holes;
    private readonly IReadOnlyList<HarmonicCoefficients> _channels;
    private readonly ForegroundFilter _filter;
    private readonly CancellationToken _cancellation;

    /// <summary>For one region of a conformed sky.</summary>
    public ForegroundResidual(
        SeparationModel model, int region, MultiFrequencySky sky, FieldNoise noise, CancellationToken cancellation)
    {
        _model = BandCut.Of(model);
        _fade = BandCut.Fade(model, _model);
        PatchLayout[] layouts = ForegroundFilter.LayoutsFor([.. _model.Bands], sky.Description);
        JobMemory.Require(
            model.ApplyBytes + model.WholeScaleBytes + ForegroundFilter.Bytes(layouts, sky.Description), sky.Description);
        (_region, _sky, _noise, _holes, _channels, _cancellation) =
            (region, sky, noise, new(sky), model.ChannelsOf(sky, cancellation), cancellation);

        // A band that is borrowed keeps the weights and the foregrounds of the one that it comes from.
        (BandWeights Ilc, ForegroundSpace[][] Spaces)[] fitted =
            [.. DataIn(_model.Bands, _channels).Select(band => ForegroundFilter.FitBand(band, _holes, theory: null))];
        _filter = new([.. InRegion(fitted.Select(band => band.Ilc))
            .Select(ilc => (ilc, fitted.First(band => ReferenceEquals(band.Ilc.Fields[0], ilc.Fields[0])).Spaces))]);
    }

    private Footprints? Footprints => _sky.Description.Footprints;

    private IEnumerable<ChannelBand> Bands => _filter.Ilc.Select(weights => weights.Layout.Band);

    /// <summary>The residual of each component of a field, from ℓ = 2.</summary>
    public static HarmonicCoefficients[] Templates(ForegroundResidual[] field)
    {
        using IDisposable? precision = field[^1].UsePrecision();

        // A parametric model needs E and B for either.
        HarmonicCoefficients[][] byComponent = [.. field.Select(part => part.Foregrounds())];
        var foregrounds =
            new FieldChannels(byComponent[0].Select((_, channel) => byComponent.Select(part => part[channel]).ToArray()));

        // Weights that vary over the sky make a monopole and a dipole even of channels that have none.
        return [.. field.Select(part =>
            part._model.Weigh(part._sky, foregrounds, part._region, part._cancellation).From(ChannelBand.FirstMultipole))];
    }

    /// <summary>
    /// Draws of the error that comes from fitting weights to one CMB, which resembles the foregrounds by chance. The ILC that
    /// guides the filter is fitted again with another CMB of the same spectrum in place of its own.
    /// </summary>
    /// <remarks>Small scales have so many modes that all draws share them.</remarks>
    public IEnumerable<HarmonicCoefficients> ChanceErrors()
    {
        HarmonicCoefficients cmb = Sum(_filter.Ilc, _channels).FilterOwn([.. _fade.Select(kept => 1 / Math.Max(MinFade, kept))]);
        FitMask seen = _holes.For([.. Bands.SelectMany(band => band.Channels).Distinct()]);
        double[] spectrum = seen.IsNarrowed
            ? seen.SpectrumOf(cmb, [.. Enumerable.Range(1, cmb.Lmax + 1).Select(l => (double)l)], _cancellation)
            : [.. PowerSpectrum.Of(cmb).Values.ToArray().Select(power => power / _holes.SkyFraction)];

        // Where a result fades in, it is not the CMB that the channels hold, and cannot be swapped for another.
        int firstL = Math.Max(ChannelBand.FirstMultipole, _model.Transfer?.Factors.Length ?? 0);
        HarmonicCoefficients fine = Draw(0, _model.Bands, _fade).From(Math.Max(firstL, LargeScales + 1));
        if (firstL > LargeScales)
        {
            return [fine];
        }

        ChannelBand[] coarse = _sky.Description.Bands(Math.Min(2 * LargeScales, cmb.Lmax), (region, lmax) =>
        {
            ChannelBand[] fitted = [.. _model.Bands.Where(band => band.Region == region.Index)];
            RegionChannels used =
                region with { Channels = [.. region.Channels.Intersect(fitted.SelectMany(band => band.Channels))] };
            return fitted is [{ Lmin: <= LargeScales } lowest, ..] ? used.Split(lowest.Lmin, lmax) : [];
        });
        return Enumerable.Range(1, Draws).Select(WithLargeScales);

        HarmonicCoefficients WithLargeScales(int index)
        {
            HarmonicCoefficients large = Draw(index, coarse, fade: null).Filter(Beam.None.ToWindow(LargeScales)).From(firstL);
            return HarmonicCoefficients.Sum(fine.Lmax, (1, fine), (1, large));
        }

        HarmonicCoefficients Draw(int index, IReadOnlyList<ChannelBand> bands, double[]? fade)
        {
            int lmax = BorrowedWeights.SourcesOf(_region, bands, Footprints)[^1].Lmax;
            HarmonicCoefficients other =
                new PowerSpectrum(spectrum.AsSpan(0, lmax + 1)).Draw(KeyedRandom.Seed(index, Stream, (int)_sky.Field));
            HarmonicCoefficients[] swapped =
                [.. _channels.Select(alm =>
                    HarmonicCoefficients.Sum(Math.Min(bands[^1].Lmax, alm.Lmax), (1, alm), (-1, cmb), (1, other)))];
            IEnumerable<BandWeights> refitted =
                DataIn(bands, swapped).Select(band => new BandWeights(band.Band, ForegroundFilter.CellsOf(band).WeighOnTree()));
            HarmonicCoefficients expected = fade is null ? other : other.Filter(fade);
            return HarmonicCoefficients.Sum(bands[^1].Lmax, (1, Sum(InRegion(refitted), swapped)), (-1, expected));
        }
    }

    // The foregrounds of a channel that begins late fade in with its first band. That fade is undone, since weights need the same
    // foregrounds in all channels in order to cancel them.
    private HarmonicCoefficients[] Foregrounds() =>
        [.. RoughForegrounds.Of(_filter, _channels, _sky.Description.Resolution.Output, _cancellation).Select(Unfaded)];

    private HarmonicCoefficients Unfaded(HarmonicCoefficients alm, int channel)
    {
        ChannelBand[] before = [.. Bands.TakeWhile(band => !band.Channels.Contains(channel))];
        return before is [] ? alm : alm.Filter([.. Enumerable.Range(0, alm.Lmax + 1).Select(l =>
            1 / Math.Max(MinFade, 1 - before.Sum(band => l <= band.Lmax ? band.Window[l] * band.Window[l] : 0)))]);
    }

    private HarmonicCoefficients Sum(IEnumerable<BandWeights> bands, IReadOnlyList<HarmonicCoefficients> channels)
    {
        using IDisposable? precision = UsePrecision();
        HarmonicCoefficients sum = _model.EmptyField(_sky);
        bands.ToList().ForEach(band => band.AddTo(sum, channels, ChannelBand.FirstMultipole, _cancellation));
        return sum;
    }

    private IDisposable? UsePrecision() => ScalePrecision.Use(_channels, _filter.Ilc.Select(weights => weights.Layout));

    private BandWeights[] InRegion(IEnumerable<BandWeights> fitted) =>
        BorrowedWeights.In(_region, BorrowedWeights.Complete([.. fitted], Footprints));

    private IEnumerable<BandData> DataIn(IReadOnlyList<ChannelBand> bands, IReadOnlyList<HarmonicCoefficients> channels)
    {
        foreach (ChannelBand band in BorrowedWeights.SourcesOf(_region, bands, Footprints))
        {
            Garbage.Recycle();
            yield return new(_sky, band, channels, _holes, _noise, _cancellation) { Lmax = bands[^1].Lmax };
        }

        Garbage.Recycle();
    }
}
