using System.Text.Json.Serialization;

namespace Hgmca.Core;

/// <summary>The settings of a <see cref="TensorLikelihood"/>.</summary>
[JsonConverter(typeof(RecordJson<TensorOptions>)), JsonRecord(typeof(TensorOptions))]
public sealed record TensorOptions
{
    /// <summary>The beam of the model's result. It is needed only if the model was fitted without the channels' beams.</summary>
    public Beam? Beam { get; init; }

    /// <summary>Whether the maps are also smoothed by their pixels. By default as the model was told.</summary>
    public bool? PixelWindow { get; init; }

    /// <summary>The first multipole. The default is 2, for which a fit to the channels of a patch begins at 30.</summary>
    public int Lmin { get; init => field = Guard.AtLeast(value, 2, nameof(Lmin)); } = 2;

    /// <summary>The last multipole. By default 2·nside, 300, or where the beam falls to a tenth, whichever comes first.</summary>
    public int? Lmax { get; init => field = Guard.AtLeast(value, 2, nameof(Lmax)); }

    /// <summary>The multipoles in each bin. By default 10, or more on a small patch.</summary>
    public int? BinWidth { get; init => field = Guard.AtLeast(value, 1, nameof(BinWidth)); }

    /// <summary>The factor on the BB of lensing, which is 1 by default and less after delensing. Null leaves it free.</summary>
    public double? LensingAmplitude { get; init => field = Guard.AtLeast(value, 0, nameof(LensingAmplitude)); } = 1;

    /// <summary>
    /// Whether a template of the foreground residual, or the moments of the SEDs, are fitted. By default they are.
    /// </summary>
    public bool MarginalizeForegrounds { get; init; } = true;

    /// <summary>
    /// Whether the calibration of the channels leaves the polarisation angle that all of them share. By default it is measured
    /// from EB and undone. A model that is given keeps its own calibration.
    /// </summary>
    public bool KeepCommonAngle { get; init; }

    /// <summary>Lensing's BB, or what delensing leaves, as C_ℓ in µK². By default that of Planck's 2018 cosmology.</summary>
    public PowerSpectrum? LensingSpectrum { get; init; }

    /// <summary>
    /// The BB of tensors with r = 1, as C_ℓ in µK². By default that of the same cosmology, with a pivot of 0.05/Mpc and no tilt.
    /// </summary>
    public PowerSpectrum? TensorSpectrum { get; init; }

    internal PowerSpectrum LensingTo(int lmax) => Nonzero(LensingSpectrum) ?? StandardCmb.Spectra(lmax, lensing: 1).BB;

    internal PowerSpectrum TensorsTo(int lmax) => Nonzero(TensorSpectrum) ?? new(StandardCmb.TensorB(lmax));

    /// <summary>The doubts about the two spectra: those of their files, and how they differ from the built-in ones.</summary>
    internal IEnumerable<Note> CheckSpectra() =>
    [
        .. Note.OfFile((LensingSpectrum?.Warnings ?? []).Union(TensorSpectrum?.Warnings ?? [])),
        .. new[]
        {
            LensingSpectrum is null ? null : TheoryChecks.OfLensingTemplate(LensingSpectrum),
            TensorSpectrum is null ? null : TheoryChecks.OfTensorTemplate(TensorSpectrum),
        }.OfType<Note>(),
    ];

    private static PowerSpectrum? Nonzero(PowerSpectrum? bb) => bb is null || bb.Values.ContainsAnyExcept(0.0)
        ? bb
        : throw new InvalidInputException(
            $"{bb.Origin ?? "theory"}: its BB is zero, as for unlensed scalars. Give lensed spectra, and "
            + "those of tensors with r = 1.");
}
