using System.ComponentModel;

namespace Hgmca.Healpix;

/// <summary>A beam as its Fwhm, or as its Table and any table of polarisation.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class BeamJson : JsonForm<Beam>
{
    private protected override IEnumerable<JsonField> FieldsOf(Beam value) => (value.Lmax, value.ForPolarization()) switch
    {
        (int lmax, Beam polarized) =>
            [new("Table", value.ToWindow(lmax)), new("Polarized", polarized == value ? null : polarized)],
        _ => [new("Fwhm", value.Fwhm), new("HasSpin", value.HasSpin)],
    };

    private protected override Beam Create(JsonFields fields)
    {
        if (fields.Has("Table"))
        {
            return Beam.FromTable(fields.Take<double[]>("Table")).WithPolarized(fields.Optional<Beam>("Polarized"), true);
        }

        var gaussian = Beam.Gaussian(fields.Take<Angle>("Fwhm"));
        return fields.Optional<bool>("HasSpin") ? gaussian.ForPolarization() : gaussian;
    }
}

/// <summary>A transfer function as its Factors, and whether the last of them holds at every higher ℓ.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class TransferFunctionJson : JsonForm<TransferFunction>
{
    private protected override IEnumerable<JsonField> FieldsOf(TransferFunction value) =>
        [new("Factors", value.Factors.ToArray()), new("IsUnbounded", value.Lmax is null)];

    private protected override TransferFunction Create(JsonFields fields)
    {
        double[] factors = fields.Take<double[]>("Factors");
        bool isUnbounded = fields.Optional<bool>("IsUnbounded");
        var validated = TransferFunction.FromTable(isUnbounded ? [.. factors, .. factors.TakeLast(1)] : factors);
        return isUnbounded ? TransferFunction.Unbounded(factors) : validated;
    }
}

/// <summary>A power spectrum as its Values.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class PowerSpectrumJson : JsonForm<PowerSpectrum>
{
    private protected override IEnumerable<JsonField> FieldsOf(PowerSpectrum value) => [new("Values", value.Values.ToArray())];

    private protected override PowerSpectrum Create(JsonFields fields) => new(fields.Take<double[]>("Values"));
}
