using System.Text.Json.Serialization;

namespace Hgmca.Core;

/// <summary>The settings of the paper's wavelet ILC. The defaults are the paper's.</summary>
[JsonConverter(typeof(OptionsJson<WaveletIlcOptions>)), JsonRecord(typeof(WaveletIlcOptions))]
public sealed record WaveletIlcOptions : ScaleIlcOptions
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

    internal override bool FitsLowMultipoles => true;

    private protected override IWeightEstimator Estimator => new WaveletIlc(this);

    internal override IEnumerable<FitsCard> Cards() =>
        [.. base.Cards(), Card(Kernels), Card("WINDOW", Window?.Degrees, "[deg] FWHM of the window")];

    internal override IEnumerable<MethodSetting> Settings() =>
    [
        SharedSettings.Preset(() => this with { Calibration = CalibrationMode.Warn }),
        .. base.Settings(),
        SharedSettings.Kernels<WaveletIlcOptions>((o, kernels) => o with { Kernels = kernels }),
        MethodSetting.Number<WaveletIlcOptions, double>(
            "window",
            "The FWHM of wavilc's window in degrees. Default: the paper's 9000/nside radians.",
            (1e-3, 1e6),
            (o, degrees) => o with { Window = Angle.FromDegrees(degrees) }),
    ];

    internal Angle WindowFor(SkyDescription sky) => Window ?? Angle.FromRadians(9000.0 / sky.Nside);

    internal override SeparationOptions For(MultiFrequencySky sky) => this with { Window = WindowFor(sky.Description) };

    internal override PatchLayout[] LayoutsFor(SkyDescription sky)
    {
        PatchLayout[] layouts = PatchLayout.For(Kernels, sky.Nside, BandsFor(sky), depth: 0);
        double narrowest = WindowMoments.NarrowestWindow(layouts[0].Scales.Min(scale => scale.Nside)).Degrees;
        return WindowFor(sky).Degrees >= narrowest
            ? layouts
            : throw new InvalidInputException(
                $"A window of {WindowFor(sky).Degrees:G3} degrees is less than {WindowMoments.MinPixelsAcross} pixels of the "
                + $"coarsest scale. Choose more than {narrowest:G3} degrees.");
    }

    private protected override double BytesIn(PatchLayout layout, SkyDescription sky) =>
        WindowMoments.Bytes(layout, _ => WindowFor(sky));
}
