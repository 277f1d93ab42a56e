namespace Hgmca.Cli;

/// <summary>The figures of a finished job: those of the blind selection, and its scores if the true CMB is known.</summary>
internal sealed class JobFigures
{
    public const string Deviation = "std";
    public const string PseudoInverseError = "pinv_error";

    /// <summary>The true map has the same columns as the result, or is null. The mask is that of the scores.</summary>
    public JobFigures(Separation separation, HealpixMap[]? truth, HealpixMap? mask, CancellationToken cancellation)
    {
        // Q and U stand for a polarised map, as they do in its scores.
        HealpixMap[] judged = [.. separation.Maps.TakeLast(2)];
        Add([Deviation], [Math.Sqrt(judged.Average(map => Math.Pow(map.StandardDeviation(), 2)))]);
        Add([PseudoInverseError], [separation.PseudoInverseError()]);
        if (truth is [{ } temperature])
        {
            Score score = new Scorer(temperature, new() { Mask = mask }).Score(separation.Maps[0], cancellation);
            Add(Score.FigureNames, score.Figures);
            Add("TT", score);
        }
        else if (truth is not null)
        {
            var scorer = new PolarizedScorer(StokesMap.Of(truth), new() { Mask = mask }, cancellation);
            PolarizedScore score = scorer.Score(StokesMap.Of(separation.Maps), cancellation);
            RmsError joint = RmsError.Joint(score.Q, score.U);
            Add(Score.FigureNames, [joint.WholeSky, joint.Masked]);
            Add("TT", score.T);
            Add("EE", score.E);
            Add("BB", score.B);
        }
    }

    public static string[] Names => [.. Score.FigureNames, Deviation, PseudoInverseError];

    public Dictionary<string, double> Values { get; } = [];

    public List<BinError> SpectrumErrors { get; } = [];

    private void Add(IEnumerable<string> names, IEnumerable<double?> values) =>
        names.Zip(values).Where(figure => figure.Second is not null).ToList()
            .ForEach(figure => Values[figure.First] = figure.Second!.Value);

    private void Add(string spectrum, Score? score) =>
        SpectrumErrors.AddRange(score?.SpectrumErrors.Select(bin => new BinError(spectrum, bin.Lmin, bin.Lmax, bin.Value)) ?? []);
}
