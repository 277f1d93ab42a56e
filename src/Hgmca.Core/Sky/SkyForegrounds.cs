namespace Hgmca.Core;

/// <summary>The foregrounds that some channels can tell from the CMB and from one another, and how they see them.</summary>
internal sealed class SkyForegrounds
{
    // The CMB's rms at a resolution of about 1°.
    private const double CmbMicrokelvin = 70;

    // The step of a derivative, in spreads of the parameter. A larger one feels the curvature, and a smaller one rounding.
    private const double Difference = 1e-4;

    // What the others cannot mimic of an SED must be this fraction of the typical sky. Real channels and SEDs are no more exact.
    private const double MinDistinction = 0.01;

    private readonly Frequency[] _frequencies;

    /// <summary>Without frequencies there are none.</summary>
    public SkyForegrounds(IReadOnlyList<Channel> channels, SkyField field)
    {
        _frequencies = [.. channels.Select(channel => channel.Frequency).OfType<Frequency>()];
        ForegroundSed[] all = _frequencies.Length == channels.Count ? ForegroundSed.Of(field) : [];
        Vector<double>[] columns = Array.ConvertAll(all, sed =>
            CreateVector.DenseOfEnumerable(
                channels.Select(channel => sed.TypicalResponse(channel.Frequency!, channel.Bandpass))));
        Vector<double> cmb = CreateVector.Dense(channels.Count, CmbMicrokelvin);
        Vector<double> total = columns.Aggregate(cmb, (sum, column) => sum + column);
        List<int> taken = [];
        for (int sed = 0; sed < all.Length && taken.Count < channels.Count - 1; sed++)
        {
            var others = new ColumnSpace(CreateMatrix
                .DenseOfColumnVectors(taken.Select(i => columns[i]).Append(cmb).Select(column => column.PointwiseDivide(total)))
                .NormalizeColumns(2));
            if ((columns[sed].PointwiseDivide(total) * others.Complement()).L2Norm() >= MinDistinction)
            {
                taken.Add(sed);
            }
        }

        (Seds, Typical) = ([.. taken.Select(sed => all[sed])], [.. taken.Select(sed => columns[sed])]);
        Unresolved = [.. all.Where((_, sed) => !taken.Contains(sed) && columns[sed].PointwiseDivide(total).Maximum() > 0.1)];
    }

    public ForegroundSed[] Seds { get; }

    /// <summary>The <see cref="ForegroundSed.TypicalResponse"/> of each channel, for each of the SEDs.</summary>
    public Vector<double>[] Typical { get; }

    /// <summary>The other SEDs that are bright in some channel, and so pass for those.</summary>
    public ForegroundSed[] Unresolved { get; }

    /// <summary>
    /// The responses to an SED with other parameters. What a bandpass does to them stays as it is at the means.
    /// </summary>
    public Vector<double> Column(int sed, double[] parameters) =>
        Typical[sed].MapIndexed((channel, usual) => usual * Seds[sed].Change(_frequencies[channel], parameters));

    /// <summary>For each of an SED's parameters, how much one spread changes the logarithm of each response.</summary>
    public double[][] LogSlopes(int sed) =>
    [
        .. Seds[sed].Parameters.Select((parameter, moved) =>
        {
            double[] values = Seds[sed].Means;
            values[moved] += Difference * parameter.Spread;
            return Array.ConvertAll(_frequencies, frequency => Math.Log(Seds[sed].Change(frequency, values)) / Difference);
        }),
    ];
}
