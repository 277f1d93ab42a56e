namespace Hgmca.Core;

/// <summary>One field of a result, as each channel sees it.</summary>
internal sealed class CmbInChannels
{
    // A channel that is sharper than the result has the output beam divided out. That raises whatever the weights' changes over
    // the sky have spread to high ℓ, so the factor fades from the first of these to the second. On LiteBIRD's
    // beams, 0.3 % of the CMB's power was left at the first.
    private const double WholeGain = 1e4, MaxGain = 1e5;

    // As for a result: a cut is worth a warning where the channel's beam is still above this.
    private const double NoticeableBeam = 0.1;

    private readonly ObservedMaps _observed;
    private readonly SeparationModel[] _models;
    private readonly HealpixMap[] _maps;
    private readonly HarmonicCoefficients[] _cmb;

    /// <exception cref="InvalidInputException">The model has no weights for the CMB, or memory is short.</exception>
    public CmbInChannels(FittedField field, HealpixMap[] maps, CancellationToken cancellation)
    {
        (SeparationModel Model, MultiFrequencySky Sky)[] parts = field.OfCmb("Channels without the CMB");
        (_observed, _models, _maps) = (field.Observed, [.. parts.Select(part => part.Model)], maps);
        int lmax = _models.Min(model => model.Bands[^1].Lmax);

        // A result with holes is whole before they are flagged. But regions are blended in its pixels.
        if (_observed.Holes is null || Sky.Footprints is not null)
        {
            HealpixMap[] whole = Array.ConvertAll(maps, map => map.Inpaint(cancellation));
            _cmb = ChannelAnalysis.Analyze(_observed.Transforms, whole, lmax, cancellation);
            return;
        }

        _cmb = [.. parts.Select(part => part.Model.ApplyToHarmonics(part.Sky, cancellation).PaddedTo(lmax))];
        if (maps is [var temperature])
        {
            HealpixMap removed = (temperature - _cmb[0].Synthesize(temperature.Nside, cancellation)).FitLeastDipole(mask: null);
            _cmb[0] = HarmonicCoefficients.Sum(lmax, (1, _cmb[0]), (1, removed.ToHarmonics(1, null, cancellation)));
        }
    }

    /// <summary>The warning that the output beam has left too little of the CMB that some channel sees; or null.</summary>
    public Note? Warning
    {
        get
        {
            int worst = Enumerable.Range(0, Sky.Maps.Count).MinBy(WholeLmax), end = WholeLmax(worst);
            return end < _cmb[0].Lmax && BeamOf(worst)[end] > NoticeableBeam
                ? Note.Warning(
                    "cmb-left-in", worst,
                    $"{Sky.Maps[worst].Name}: the result's beam is far wider than this channel's, so the CMB is taken out of the "
                    + "sharpest channels only up to the multipole in their card CMBLMAX. For more, narrow the result's beam "
                    + "(`SkyOptions.OutputBeam`).",
                    ("lmax", end))
                : null;
        }
    }

    private SkyDescription Sky => _observed.Description;

    /// <summary>The last multipole up to which all of the result is taken out of a channel.</summary>
    public int WholeLmax(int channel) => Enumerable.Range(0, LmaxOf(channel) + 1)
        .TakeWhile(l => !(BeamOf(channel)[l] > WholeGain * Sky.Resolution.Output[l])).Count() - 1;

    /// <summary>A channel's maps without the result, in the sky's unit.</summary>
    public HealpixMap[] Subtracted(int channel, CancellationToken cancellation)
    {
        HealpixMap[] maps = _observed.Channels[channel];
        double[][] responses = Array.ConvertAll(_models, model => ResponseOf(channel, model));
        PolarizationAngles? measured = _models[0].Calibration?.Angles is { AreApplied: true } angles ? angles : null;
        double radians = (Sky.Channels[channel].PolarizationAngle?.Radians ?? 0) + (measured?.Values[channel].Radians ?? 0);

        // Pixels keep what a result has beyond its band limit.
        bool isSame = maps[0].Nside == _maps[0].Nside && radians == 0
            && responses.All(factors => factors.All(factor => factor == 1));
        HealpixMap[] seen = isSame ? _maps : _observed.Transforms.Synthesize(
            FieldChannels.Rotated([.. _cmb.Zip(responses, (alm, factors) => alm.Filter(factors))], Angle.FromRadians(radians)),
            maps[0].Nside, cancellation);
        return [.. maps.Zip(seen, (map, cmb) => _observed.Flag(map - cmb))];
    }

    private Beam BeamOf(int channel) => Sky.Channels[channel].Beam ?? Beam.None;

    private int LmaxOf(int channel) =>
        Math.Min(_cmb[0].Lmax, Sky.Channels[channel].Lmax ?? 3 * Sky.Maps[channel].Nside - 1);

    // It runs on past the multipole at which the fit dropped the channel, since the CMB does.
    private double[] ResponseOf(int channel, SeparationModel model)
    {
        int nside = Sky.Maps[channel].Nside;
        (Beam pixels, Beam outputPixels) = Sky.Options.PixelWindow && nside != Sky.Nside
            ? (Beam.PixelWindow(nside), Beam.PixelWindow(Sky.Nside))
            : (Beam.None, Beam.None);
        return [.. Enumerable.Range(0, LmaxOf(channel) + 1).Select(At)];

        double At(int l)
        {
            double gain = BeamOf(channel)[l] / Sky.Resolution.Output[l], stages = model.Record.Stages.FactorAt(channel, l);
            double fade = gain <= WholeGain ? 1 : (1 + Math.Cos(Math.PI * Math.Log(gain / WholeGain, MaxGain / WholeGain))) / 2;
            return Math.Abs(gain) < MaxGain && stages != 0
                ? fade * gain * Sky.Channels[channel].Passed(l) * (pixels[l] / outputPixels[l]) / stages
                : 0;
        }
    }
}
