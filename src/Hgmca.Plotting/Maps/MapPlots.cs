namespace Hgmca.Plotting;

/// <summary>
/// Pictures of maps, with a colour bar, the unit and a graticule. The sky is seen from inside, so longitude grows leftwards, as
/// in healpy. Each point takes the value of the pixel that holds it.
/// </summary>
public static class MapPlots
{
    /// <summary>The least width of a gnomonic or Cartesian map, in degrees.</summary>
    public static double MinFieldDegrees => 0.01;

    /// <summary>The greatest width of a gnomonic map, in degrees.</summary>
    public static double MaxFieldDegrees => 150;

    /// <summary>The whole sky in Mollweide's projection (healpy's mollview).</summary>
    /// <param name="map">A map of any nside and ordering.</param>
    /// <param name="options">The title, centre, mask, colours and markers.</param>
    /// <exception cref="InvalidInputException">The mask, the sources or the range of colours cannot be used.</exception>
    public static Picture PlotMollweide(this HealpixMap map, MapPlotOptions? options = null)
    {
        options ??= new();
        return new MapDrawing(Guard.NotNull(map), new Mollweide(options.Center), options).ToPicture();
    }

    /// <summary>A square around <see cref="MapPlotOptions.Center"/> in the gnomonic projection (healpy's gnomview).</summary>
    /// <param name="map">A map of any nside and ordering.</param>
    /// <param name="fieldOfView">The angle across the middle of the square, from 0.01° to 150°.</param>
    /// <param name="options">The title, centre, mask, colours and markers.</param>
    /// <exception cref="InvalidInputException">The mask, the sources or the range of colours cannot be used.</exception>
    public static Picture PlotGnomonic(this HealpixMap map, Angle fieldOfView, MapPlotOptions? options = null)
    {
        Guard.InRange(Math.Round(fieldOfView.Degrees, 9), MinFieldDegrees, MaxFieldDegrees, nameof(fieldOfView));
        options ??= new();
        return new MapDrawing(Guard.NotNull(map), new Gnomonic(options.Center, fieldOfView), options).ToPicture();
    }

    /// <summary>The hemisphere around <see cref="MapPlotOptions.Center"/> (healpy's orthview with half_sky).</summary>
    /// <inheritdoc cref="PlotMollweide"/>
    public static Picture PlotOrthographic(this HealpixMap map, MapPlotOptions? options = null)
    {
        options ??= new();
        return new MapDrawing(Guard.NotNull(map), new Orthographic(options.Center), options).ToPicture();
    }

    /// <summary>
    /// A box of longitudes and latitudes around <see cref="MapPlotOptions.Center"/> (healpy's cartview with lonra and latra).
    /// A box that would pass a pole slides back to end there.
    /// </summary>
    /// <param name="map">A map of any nside and ordering.</param>
    /// <param name="width">The span of longitude, from 0.01° to 360°, which is the default.</param>
    /// <param name="height">The span of latitude, from 0.01° to 180°, which is the default.</param>
    /// <param name="options">The title, centre, mask, colours and markers.</param>
    /// <exception cref="InvalidInputException">The mask, the sources or the range of colours cannot be used.</exception>
    public static Picture PlotCartesian(
        this HealpixMap map, Angle? width = null, Angle? height = null, MapPlotOptions? options = null)
    {
        (Angle across, Angle up) = (width ?? Angle.FromDegrees(360), height ?? Angle.FromDegrees(180));
        Guard.InRange(Math.Round(across.Degrees, 9), MinFieldDegrees, 360, nameof(width));
        Guard.InRange(Math.Round(up.Degrees, 9), MinFieldDegrees, 180, nameof(height));
        options ??= new();
        return new MapDrawing(Guard.NotNull(map), new Cartesian(options.Center, across, up), options).ToPicture();
    }
}
