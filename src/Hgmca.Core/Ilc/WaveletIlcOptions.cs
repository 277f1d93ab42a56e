namespace Hgmca.Core;

/// <summary>The settings of the paper's wavelet ILC. The defaults are the paper's.</summary>
public sealed record WaveletIlcOptions : SeparationOptions
{
    /// <summary>The wavelets. By default scale-discretised, with λ = 3 and J0 = 6.</summary>
    public IKernelFamily Kernels { get; init => field = Guard.NotNull(value, nameof(Kernels)); } =
        new ScaleDiscretizedKernels(dilation: 3, firstScale: 6);

    /// <summary>
    /// The FWHM of the Gaussian that smooths the covariances; at least three pixels of the coarsest scale. By default the
    /// paper's 9000/nside radians, which makes the weights all but global.
    /// </summary>
    public Angle? Window
    {
        get;
        init => field = value is null or { Radians: > 0 } ? value : throw Guard.OutOfRange(nameof(Window), value, $"above zero");
    }

    /// <inheritdoc/>
    public override ISeparationSolver CreateSolver() =>
        new ConfiguredSolver<WaveletIlcOptions>(WaveletIlcSolver.Method, this, WaveletIlcSolver.Fit);

    internal override IEnumerable<FitsCard> Cards() => [.. base.Cards(), Card(Kernels)];

    internal override double BytesFor(SkyDescription sky)
    {
        (PatchLayout[] layouts, Angle window) = PlanFor(sky);
        return JobMemory.ForTransforms(sky, [.. layouts.Select(layout => layout.Band)], band =>
        {
            // The products of the channels at one scale, and the weights at all.
            int count = layouts[band].Band.Channels.Count;
            double[] maps = [.. layouts[band].Scales.Select(scale => MemoryBudget.MapBytes(LocalIlc.NsideFor(scale, window)))];
            return PackedSystem.RowStart(count) * maps.Max() + count * maps.Sum();
        });
    }

    /// <exception cref="InvalidInputException">The band limit or the window does not suit the sky.</exception>
    internal (PatchLayout[] Layouts, Angle Window) PlanFor(SkyDescription sky)
    {
        // A narrower window holds fewer pixels than a sky has channels, and would cancel the CMB.
        const int FewestPixelsAcross = 3;
        PatchLayout[] layouts = PatchLayout.For(Kernels, sky.Nside, BandsFor(sky), depth: 0);
        Angle window = Window ?? Angle.FromRadians(9000.0 / sky.Nside);
        double narrowest = FewestPixelsAcross * new HealpixGrid(layouts[0].Scales.Min(scale => scale.Nside)).PixelSize.Degrees;
        return window.Degrees >= narrowest
            ? (layouts, window)
            : throw new InvalidInputException(
                $"A window of {window.Degrees:G3} degrees is less than {FewestPixelsAcross} pixels of the coarsest scale. "
                + $"Choose more than {narrowest:G3} degrees.");
    }
}
