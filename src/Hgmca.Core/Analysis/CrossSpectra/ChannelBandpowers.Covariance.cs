namespace Hgmca.Core;

public sealed partial class ChannelBandpowers
{
    // A channel with no bandpass gets three samples this close, since readers take a width from them.
    private const double LineWidth = 0.01;

    private readonly bool _hasCovariance;

    /// <summary>
    /// The covariance of the <see cref="Signal"/>s, whose rows run through the bins of each of the <see cref="Spectra"/> in turn.
    /// It is NaN where they are. Each call works it out anew.
    /// </summary>
    /// <remarks>
    /// It is that of a Gaussian sky with the maps' own spectra, foregrounds included, in the narrow-kernel approximation. The
    /// noise has the pattern of the first split's hit maps, or else that of the splits' difference. It knows nothing of errors in
    /// beams or in a measured filter.
    /// </remarks>
    /// <exception cref="InvalidInputException">It is too large.</exception>
    public double[,] Covariance(CancellationToken cancellation = default)
    {
        SplitCovariance.RequireRoom(Spectra.Count, Bins.Count);
        var powers = new SplitPowers(
            _products, [.. _couplings.Masks.Select((_, channel) => _couplings.Between(channel, channel))],
            _splits.NoiseShapes(_couplings.Masks, cancellation));
        double[,] covariance = SplitCovariance.Of(
            powers, [.. Spectra.Select(spectrum => Estimator(spectrum.Name, spectrum.I, spectrum.J))], cancellation);
        double[] factors = [.. Spectra.SelectMany(spectrum => Bins.Select((_, bin) =>
            Widening(spectrum.I, spectrum.Name[0], bin) * Widening(spectrum.J, spectrum.Name[1], bin)))];
        for (int row = 0; row < factors.Length; row++)
        {
            for (int column = 0; column < factors.Length; column++)
            {
                covariance[row, column] *= factors[row] * factors[column];
            }
        }

        return covariance;

        double Widening(int channel, char field, int bin) =>
            _carried[channel][bin] ? Math.Pow(ModeFraction(channel, field, bin), -0.25) : double.NaN;
    }

    /// <summary>
    /// Writes the <see cref="Signal"/>s as a SACC file: C_ℓ at the centres of the bins, with windows and, unless the options say
    /// not, the covariance. The tracers are "band1", "band2" and so on. Bins that a channel does not carry are left out.
    /// </summary>
    /// <param name="path">The FITS file, which appears whole or not at all.</param>
    /// <param name="overwrite">Whether it may be replaced.</param>
    /// <param name="comments">Lines for its metadata.</param>
    /// <param name="cancellation">Stops the work.</param>
    public void WriteSacc(
        string path, bool overwrite = false, IEnumerable<string>? comments = null, CancellationToken cancellation = default) =>
        Write(path, overwrite, comments, Signal, _hasCovariance ? Covariance(cancellation) : null);

    /// <summary>Writes the <see cref="Noise"/> in the same form, with no covariance.</summary>
    /// <inheritdoc cref="WriteSacc"/>
    public void WriteNoiseSacc(string path, bool overwrite = false, IEnumerable<string>? comments = null) =>
        Write(path, overwrite, comments, Noise, covariance: null);

    private void Write(
        string path, bool overwrite, IEnumerable<string>? comments, Func<string, int, int, BinnedSpectrum> valuesOf,
        double[,]? covariance) => SaccFile.Write(
        path, overwrite, [.. Description.Channels.Select(TracerOf)],
        [
            .. from spectrum in Spectra
               let window = Window(spectrum.Name, spectrum.Name, spectrum.I, spectrum.J)
               select new SaccSpectrum(
                   spectrum.Name, spectrum.I, spectrum.J, valuesOf(spectrum.Name, spectrum.I, spectrum.J), window),
        ],
        covariance is null ? null : (row, column) => covariance[row, column],
        [.. comments ?? [], .. Description.Maps.Select((map, channel) => $"band{channel + 1} is the channel of {map.Name}")]);

    private SaccTracer TracerOf(Channel channel, int number) => new(
        $"band{number + 1}", _splits.Fields.Contains('E'), Description.Unit,
        (channel.Beam ?? Beam.None).ToWindow(_couplings.Masks[0].Lmax))
    {
        Bandpass = channel.Bandpass is { } band ? ([.. band.Gigahertz], [.. band.Transmission])
            : channel.Frequency?.Gigahertz is double line ? ([line * (1 - LineWidth), line, line * (1 + LineWidth)], [0, 1, 0])
            : null,
    };
}
