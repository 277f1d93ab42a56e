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
}
