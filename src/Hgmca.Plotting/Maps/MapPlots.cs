namespace Hgmca.Plotting;

/// <summary>
/// Pictures of maps, with a colour bar, the unit and a graticule. The sky is seen from inside, so longitude grows leftwards, as
/// in healpy. Each point takes the value of the pixel that holds it.
/// </summary>
public static class MapPlots
{
    /// <summary>The least width of a gnomonic map, in degrees.</summary>
    public static double MinFieldDegrees => 0.01;

    /// <summary>The greatest width of a gnomonic map, in degrees.</summary>
    public static double MaxFieldDegrees => 150;

    /// <summary>The whole sky in Mollweide's projection (healpy's mollview).</summary>
    /// <param name="map">A map of any nside and ordering.</param>
    /// <param name="options">The title, centre, mask and colours.</param>
    /// <exception cref="InvalidInputException">The mask or the range of colours cannot be used.</exception>
    public static Picture PlotMollweide(this HealpixMap map, MapPlotOptions? options = null)
    {
        options ??= new();
        return new MapDrawing(Guard.NotNull(map), new Mollweide(options.Center), options).ToPicture();
    }

    /// <summary>A square around <see cref="MapPlotOptions.Center"/> in the gnomonic projection (healpy's gnomview).</summary>
    /// <param name="map">A map of any nside and ordering.</param>
    /// <param name="fieldOfView">The angle across the middle of the square, from 0.01° to 150°.</param>
    /// <param name="options">The title, centre, mask and colours.</param>
    /// <exception cref="InvalidInputException">The mask or the range of colours cannot be used.</exception>
    public static Picture PlotGnomonic(this HealpixMap map, Angle fieldOfView, MapPlotOptions? options = null)
    {
        Guard.InRange(Math.Round(fieldOfView.Degrees, 9), MinFieldDegrees, MaxFieldDegrees, nameof(fieldOfView));
        options ??= new();
        return new MapDrawing(Guard.NotNull(map), new Gnomonic(options.Center, fieldOfView), options).ToPicture();
    }
}
