namespace Hgmca.Core;

/// <summary>The foregrounds that some channels can tell from the CMB and from one another, and how they see them.</summary>
internal sealed class SkyForegrounds
{
    // The CMB's rms at a resolution of about 1°.
    private const double CmbMicrokelvin = 70;

    // The step of a derivative, in spreads of the parameter. A larger one feels the curvature, and a smaller one rounding.
    private const double Difference = 1e-4;

    // What the others cannot mimic of a law must be this share of the typical sky. Real channels and laws are no more exact.
    private const double LeastDistinction = 0.01;

    private readonly Frequency[] _frequencies;

    /// <summary>Without frequencies there are none.</summary>
    public SkyForegrounds(IReadOnlyList<Channel> channels, SkyField field)
    {
        _frequencies = [.. channels.Select(channel => channel.Frequency).OfType<Frequency>()];
        ForegroundLaw[] all = _frequencies.Length == channels.Count ? ForegroundLaw.Of(field) : [];
        Vector<double>[] columns = Array.ConvertAll(all, law =>
            CreateVector.DenseOfEnumerable(channels.Select(channel => law.TypicalResponse(channel.Frequency!, channel.Bandpass))));
        Vector<double> cmb = CreateVector.Dense(channels.Count, CmbMicrokelvin);
        Vector<double> total = columns.Aggregate(cmb, (sum, column) => sum + column);
        List<int> taken = [];
        for (int law = 0; law < all.Length && taken.Count < channels.Count - 1; law++)
        {
            var others = new ColumnSpace(CreateMatrix
                .DenseOfColumnVectors(taken.Select(i => columns[i]).Append(cmb).Select(column => column.PointwiseDivide(total)))
                .NormalizeColumns(2));
            if ((columns[law].PointwiseDivide(total) * others.Complement()).L2Norm() >= LeastDistinction)
            {
                taken.Add(law);
            }
        }

        (Laws, Typical) = ([.. taken.Select(law => all[law])], [.. taken.Select(law => columns[law])]);
        Unresolved = [.. all.Where((_, law) => !taken.Contains(law) && columns[law].PointwiseDivide(total).Maximum() > 0.1)];
    }

    public ForegroundLaw[] Laws { get; }

    /// <summary>The <see cref="ForegroundLaw.TypicalResponse"/> of each channel, for each of the laws.</summary>
    public Vector<double>[] Typical { get; }

    /// <summary>The other laws that are bright in some channel, and so pass for those.</summary>
    public ForegroundLaw[] Unresolved { get; }

    /// <summary>The responses to a law with other parameters. What a bandpass does to them stays as it is at the means.</summary>
    public Vector<double> Column(int law, double[] parameters) =>
        Typical[law].MapIndexed((channel, usual) => usual * Laws[law].Change(_frequencies[channel], parameters));

    /// <summary>For each of a law's parameters, how much one spread changes the logarithm of each response.</summary>
    public double[][] LogSlopes(int law) =>
    [
        .. Laws[law].Parameters.Select((parameter, moved) =>
        {
            double[] values = Laws[law].Means;
            values[moved] += Difference * parameter.Spread;
            return Array.ConvertAll(_frequencies, frequency => Math.Log(Laws[law].Change(frequency, values)) / Difference);
        }),
    ];
}
