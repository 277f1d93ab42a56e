namespace Hgmca.Core;

/// <summary>
/// Keeps the refit from cancelling the CMB with a coarse channel, whose response is in doubt near its pixel size.
/// </summary>
/// <remarks>
/// A coarse map may hold averages or samples, and may be aliased, so its gain is uncertain by about δ(ℓ), its pixel window
/// less the finest map's. A difference between it and the others then holds δ·CMB, and on clean data a least-variance fit
/// would use that to remove the CMB. A term λ·δ²·CMB² on the diagonal of the moments limits the loss to 1/(1 + λ).
/// </remarks>
internal static class PixelDoubt
{
    private const double Loading = 100;

    /// <summary>Adds the term to whitened moments, in which each mode of the CMB has about unit variance.</summary>
    /// <param name="byScale">The moments of each patch of each scale.</param>
    /// <param name="layout">The scales.</param>
    /// <param name="sky">The sky.</param>
    /// <param name="response">The preserved amplitude in each of the band's channels.</param>
    public static void AddTo(MomentTable[] byScale, PatchLayout layout, SkyDescription sky, Vector<double> response)
    {
        foreach ((int i, MapLabel map) in layout.Band.Select(sky.Maps).Index().Where(entry => entry.Item.Nside < sky.Nside))
        {
            (Beam own, Beam finest) = (Beam.PixelWindow(map.Nside), Beam.PixelWindow(sky.Nside));
            foreach ((PatchedScale scale, MomentTable patches) in layout.Scales.Zip(byScale))
            {
                double doubt = scale.Wavelet.Window.ToArray()
                    .Select((kernel, l) => (2 * l + 1) * Math.Pow(kernel * response[i] * (own[l] / finest[l] - 1), 2))
                    .Sum();
                for (int patch = 0; patch < patches.Count; patch++)
                {
                    patches[patch][i * patches.Size + i] += Loading * doubt / patches.Count;
                }
            }
        }
    }
}
