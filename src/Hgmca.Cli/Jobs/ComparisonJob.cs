namespace Hgmca.Cli;

/// <summary>The separation of one sky by several methods, and the files that tell how they agree.</summary>
internal sealed class ComparisonJob(FitRequest[] requests, AgreementOptions options, CancellationToken cancellation)
{
    public const string ReportFile = "report.html";

    private const string PolarizedEnd = "_pol";

    private readonly List<(string Method, string Text)> _warnings = [];

    /// <summary>Those of the fits. One that not all methods share names its own.</summary>
    public IEnumerable<string> Warnings =>
        from warning in _warnings.Distinct()
        group warning.Method by warning.Text into methods
        select methods.Count() == requests.Length ? methods.Key : $"for {string.Join(" and ", methods)}, {methods.Key}";

    /// <summary>The files that a job may write.</summary>
    public static IEnumerable<string> FileNames(string[] methods, bool polarized) =>
    [
        ReportFile, .. methods.Select(MapFile),
        .. from end in polarized ? ["", PolarizedEnd] : (string[])[""]
           from name in methods.SelectMany((first, i) => methods.Skip(i + 1).SelectMany(second => PairFiles(first, second, end)))
               .Concat([$"spread{end}.fits", $"mask{end}.fits"])
           select name,
    ];

    /// <summary>
    /// Runs it, and gives the agreement of the temperature and then that of Q and U, as far as the sky has them.
    /// </summary>
    public MethodAgreement[] Run(SkyInput input, bool polarized, string folder, bool overwrite, Action<FitProgress> report)
    {
        report(new("Reading maps", 0));
        PolarizedSky? stokes = polarized ? input.ReadPolarized(requests[0].Options) : null;
        MultiFrequencySky sky = stokes?.E ?? input.Read(requests[0].Options);
        (string Name, HealpixMap[] Maps, IReadOnlyList<FitsCard> Cards)[] results = [.. requests.Select(Separate)];

        report(new("Comparing", 0.8));
        AgreementOptions masked = options with { Mask = requests[0].Options.Mask };
        Dictionary<string, MethodAgreement> agreements = [];
        if (results[0].Maps.Length != 2)
        {
            agreements[""] = MethodAgreement.Of(results.Select(result => (result.Name, result.Maps[0])), masked, cancellation);
        }

        if (polarized)
        {
            agreements[PolarizedEnd] =
                MethodAgreement.OfPolarized(
                    results.Select(result => (result.Name, StokesMap.Of(result.Maps))), masked, cancellation);
        }

        report(new("Drawing the report", 0.9));
        HtmlReport page = HtmlReport.OfAgreements([.. agreements.Values], new() { Warnings = [.. Warnings] }, cancellation);
        Dictionary<string, Action<string>> files = results.ToDictionary(
            result => MapFile(result.Name), result =>
                (Action<string>)(path => result.Maps.WriteFits(path, new() { Cards = result.Cards }, cancellation)));
        files[ReportFile] = path => page.WriteWithFlags(path);
        agreements.ToList().ForEach(agreement => AddFiles(files, agreement.Value, agreement.Key));
        AtomicFolder.Write(folder, overwrite, files);
        return [.. agreements.Values];

        (string, HealpixMap[], IReadOnlyList<FitsCard>) Separate(FitRequest request, int index)
        {
            var job = new SeparationJob(request, polarized, cancellation);
            IProgress<FitProgress> step = new ProgressStep(
                report, 0.8 * index / requests.Length, 0.8 * (index + 1) / requests.Length, $"{request.Method}: ");
            Separation result = stokes is null ? job.Separate(sky, step.Report) : job.Separate(stokes, step.Report);
            _warnings.AddRange(result.Warnings.Select(text => (request.Method, text)));
            return (request.Method, result.Maps, result.Provenance);
        }
    }

    private static string MapFile(string method) => $"cmb_{method}.fits";

    private static string[] PairFiles(string first, string second, string end) =>
        [$"{first}_minus_{second}{end}.fits",
            .. (end == "" ? ["TT"] : (string[])["EE", "BB"]).Select(name => $"{first}_minus_{second}_{name}.txt")];

    private void AddFiles(Dictionary<string, Action<string>> files, MethodAgreement agreement, string end)
    {
        var writing = new FitsWriteOptions
        {
            Cards =
            [
                new("METHODS", string.Join(',', agreement.Names), "methods that were compared"),
                new("SMOOTH", options.Smoothing.Fwhm.Arcminutes, "[arcmin] smoothing before the spread"),
                new("THRESH", agreement.Threshold, "spread above which the sky is masked"),
            ],
        };
        files[$"spread{end}.fits"] = path =>
            agreement.Spread.WriteFits(path, writing with { ColumnName = "SPREAD" }, cancellation);
        files[$"mask{end}.fits"] = path => agreement.Mask.WriteFits(path, writing with { ColumnName = "MASK" }, cancellation);
        foreach (MapDifference difference in agreement.Differences)
        {
            string[] names = PairFiles(difference.First, difference.Second, end);
            files[names[0]] = path => difference.ToMaps().WriteFits(path, new(), cancellation);
            foreach ((string name, (string kind, BinnedSpectrum spectrum)) in names.Skip(1).Zip(difference.Spectra))
            {
                files[name] = path => spectrum.WriteText(
                    path, comments: [$"{kind} of {difference} on mask{end}.fits", PowerSpectrum.UnitNote(agreement.Spread.Unit),
                        "No beam is removed"]);
            }
        }
    }
}
