namespace Hgmca.Core;

/// <summary>Chooses the HEALPix grids of a sky's CAR maps.</summary>
internal static class CarChannels
{
    /// <summary>
    /// CAR pixels are often far finer than the beam, so they do not raise the nside above that of the sky's other maps, unless
    /// the channel's band limit asks for it.
    /// </summary>
    public static MapDescription[] WithNsides(MapDescription[] maps, IReadOnlyList<Channel> channels)
    {
        int? finest = maps.Where(map => map.Car is null).Max(map => (int?)map.Grid.Nside);
        return [.. maps.Zip(channels, (map, channel) => map.Car is null ? map : map with { Grid = new(NsideOf(map, channel)) })];

        int NsideOf(MapDescription map, Channel channel)
        {
            int nside = finest ?? map.Grid.Nside;
            while (nside < map.Grid.Nside && SphericalHarmonics.DefaultLmax(nside) < channel.Lmax)
            {
                nside *= 2;
            }

            return Math.Min(nside, map.Grid.Nside);
        }
    }
}
