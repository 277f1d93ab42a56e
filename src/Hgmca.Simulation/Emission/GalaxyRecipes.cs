using System.Numerics.Tensors;
using MathNet.Numerics.Interpolation;

namespace Hgmca.Simulation;

/// <summary>Makes each foreground of a <see cref="Galaxy"/> from the maps that were given, and draws the others.</summary>
internal sealed class GalaxyRecipes(Galaxy galaxy, int nside, CancellationToken cancellation)
{
    private static readonly Frequency s_low = Frequency.FromGigahertz(30);
    private static readonly Frequency s_high = Frequency.FromGigahertz(353);

    // How the spectral parameters scatter about their means in model 1.
    private static readonly FieldShape s_dustIndexField = new(4.2e-4, Knee: 1, Slope: 0, FwhmArcminutes: 60);
    private static readonly FieldShape s_dustTemperatureField = new(1.3, Knee: 2, Slope: -0.35, FwhmArcminutes: 60);
    private static readonly FieldShape s_synchrotronIndexField = new(3.0e-3, Knee: 3, Slope: 0, FwhmArcminutes: 300);
    private static readonly FieldShape s_peakField = new(0.5, Knee: 1, Slope: 0, FwhmArcminutes: 60);
    private static readonly FieldShape s_shareField = new(0.2, Knee: 1, Slope: 0, FwhmArcminutes: 60);

    // In K against |b| in degrees: dust in the plane is shielded from starlight.
    private static readonly LinearSpline s_dustTemperature =
        LinearSpline.InterpolateSorted([0, 4, 25, 52, 90], [19.2, 18.3, 20.5, 22.6, 23.3]);

    private readonly HealpixGrid _grid = new(nside);

    private bool IsModel1 => galaxy.Model == ForegroundModel.Model1;

    public IForeground Dust()
    {
        (HealpixMap amplitude, Frequency reference) = Amplitude(galaxy.Dust, nameof(galaxy.Dust), TemplateShape.Dust, s_high);
        double[] index = Given(galaxy.DustIndex, nameof(galaxy.DustIndex), 0, 4) ?? (IsModel1
            ? Draw(RandomStream.DustIndex, s_dustIndexField, _ => 1.54)
            : Draw(RandomStream.DustIndex, FieldShape.SmoothedNoise(0.2, 60), _ => 1.59));
        double[] temperature = Given(galaxy.DustTemperature, nameof(galaxy.DustTemperature), 3, 200)
            ?? Draw(RandomStream.DustTemperature, s_dustTemperatureField, s_dustTemperature.Interpolate);
        return new PolarizedTemplate(
            "dust",
            amplitude,
            PixelSeds.ModifiedBlackBody(reference.Gigahertz, index, temperature),
            () => Polarization(galaxy.Dust, nameof(galaxy.Dust), MagneticField.Dust, amplitude));
    }

    public IForeground Synchrotron()
    {
        (HealpixMap amplitude, Frequency reference) =
            Amplitude(galaxy.Synchrotron, nameof(galaxy.Synchrotron), TemplateShape.Synchrotron, s_low);
        double[] index = Given(galaxy.SynchrotronIndex, nameof(galaxy.SynchrotronIndex), -6, -1.5) ?? (IsModel1
            ? Draw(RandomStream.SynchrotronIndex, s_synchrotronIndexField, _ => -3)
            : GalacticMaps.Tabulate(nside, pixel => -3.3 + 0.3 * Math.Sin(_grid.DirectionOf(pixel).Theta)).Storage);
        return new PolarizedTemplate(
            "synchrotron",
            amplitude,
            PixelSeds.PowerLaw(reference.Gigahertz, index),
            () => Polarization(galaxy.Synchrotron, nameof(galaxy.Synchrotron), MagneticField.Synchrotron, amplitude));
    }

    public IForeground FreeFree()
    {
        (HealpixMap amplitude, Frequency reference) =
            Amplitude(galaxy.FreeFree, nameof(galaxy.FreeFree), TemplateShape.FreeFree, s_low);
        return new ScaledTemplate("free-free", amplitude, PixelSeds.FreeFree(reference.Gigahertz));
    }

    public IForeground SpinningDust()
    {
        (HealpixMap amplitude, Frequency reference) =
            Amplitude(galaxy.SpinningDust, nameof(galaxy.SpinningDust), TemplateShape.SpinningDust, s_low);
        double[]? givenPeak = Given(galaxy.SpinningDustPeak, nameof(galaxy.SpinningDustPeak), 5, 100);
        double[] peak = givenPeak?.ToArray() ?? Draw(RandomStream.SpinningDustPeak, s_peakField, _ => 19);
        double[]? logOdds = givenPeak is null ? Draw(RandomStream.SpinningDustFraction, s_shareField, _ => 0) : null;
        return new ScaledTemplate("spinning-dust", amplitude, PixelSeds.SpinningDust(reference.Gigahertz, peak, logOdds));
    }

    private (HealpixMap Map, Frequency Reference) Amplitude(
        Template? supplied, string role, TemplateShape shape, Frequency drawnAt) =>
        supplied is null
            ? (shape.Draw(galaxy.Seed, nside, cancellation), drawnAt)
            : (InRayleighJeans(supplied.Map, supplied.Frequency, role), supplied.Frequency);

    private StokesMap Polarization(Template? supplied, string role, MagneticField field, HealpixMap amplitude) =>
        supplied?.Polarization is { } stokes
            ? stokes.WithoutI.Select(map => InRayleighJeans(map, supplied.Frequency, role))
            : field.Polarize(amplitude, galaxy.Seed, cancellation);

    private HealpixMap InRayleighJeans(HealpixMap map, Frequency frequency, string role)
    {
        double toMicrokelvin = GalacticMaps.MicrokelvinPer(map.Unit ?? ScaledTemplate.Unit, map.Origin ?? role, frequency);
        double toRayleighJeans = toMicrokelvin * BlackBody.RayleighJeansPerThermodynamic(frequency.Gigahertz);
        return GalacticMaps.Adopt(map, role, nside).Scale(toRayleighJeans);
    }

    // The ranges catch a swapped file, and an index in the other sign's convention or in intensity.
    private double[]? Given(HealpixMap? map, string role, double min, double max)
    {
        if (map is null)
        {
            return null;
        }

        double[] values = GalacticMaps.Adopt(map, role, nside).Storage;
        (double low, double high) = (TensorPrimitives.Min(map.Values), TensorPrimitives.Max(map.Values));
        return low >= min && high <= max
            ? values
            : throw new InvalidInputException(
                $"{map.Origin ?? role}: its values run from {low:G4} to {high:G4}, but {role} lies from {min} to {max}. "
                + "Check the map, and its sign and unit.");
    }

    /// <summary>A Gaussian field about a mean that depends on |b| in degrees.</summary>
    private double[] Draw(RandomStream stream, FieldShape shape, Func<double, double> mean)
    {
        double[] field = shape.Draw(stream.SeedFrom(galaxy.Seed), nside, cancellation);
        GalacticMaps.ForEachRing(nside, (ring, latitude) =>
        {
            Span<double> onRing = field.AsSpan((int)ring.FirstPixel, (int)ring.Length);
            TensorPrimitives.Add(onRing, mean(latitude), onRing);
        });
        return field;
    }
}
