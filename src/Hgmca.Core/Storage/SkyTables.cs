namespace Hgmca.Core;

/// <summary>The tables of a model file that describe the fitted sky.</summary>
internal static class SkyTables
{
    private const int NoBeam = 0, GaussianBeam = 1, TabulatedBeam = 2, SpinGaussianBeam = 3;

    public static IEnumerable<StoredTable> Encode(SkyDescription sky, CoordinateFrame frame)
    {
        SkyOptions options = sky.Options;
        yield return StoredTable.Row(
            "SKY",
            [
                ("FRAME", (int)frame),
                ("PIXWIN", options.PixelWindow ? 1 : 0),
                ("BEAMFLOOR", options.BeamFloor),
                ("REMOVE", (int)options.Remove),
                ("CHANNELS", sky.Maps.Count),
                .. BeamCells(options.OutputBeam),
                .. options.Frame == CoordinateFrame.Unknown ? [] : new[] { ("ROTATE", (double)options.Frame) },
            ]);
        foreach ((int index, (MapLabel map, Channel channel)) in sky.Maps.Zip(sky.Channels).Index())
        {
            yield return EncodeChannel(map, channel, index + 1);
            if (channel.Transfer is { } transfer)
            {
                yield return new($"TRANSFER{index + 1}", transfer.Factors.Length, ("FACTOR", [.. transfer.Factors]));
            }

            if (channel.Bandpass is { } bandpass)
            {
                yield return new(
                    $"BANDPASS{index + 1}",
                    bandpass.Gigahertz.Length,
                    ("FREQ", [.. bandpass.Gigahertz]),
                    ("TRANSMISSION", [.. bandpass.Transmission]));
            }
        }

        foreach (StoredTable table in FootprintTables.Encode(sky))
        {
            yield return table;
        }

        foreach ((int number, Beam? beam) in sky.Channels.Select(channel => channel.Beam).Prepend(options.OutputBeam).Index())
        {
            if (beam?.Lmax is int lmax)
            {
                yield return new($"BEAM{number}", lmax + 1, ("B", beam.ToWindow(lmax)));
            }
        }
    }

    public static (SkyDescription Sky, CoordinateFrame Frame) Decode(StoredFile file)
    {
        StoredTable sky = file["SKY"];
        StoredTable[] channels =
            [.. Enumerable.Range(1, sky.Integer("CHANNELS", 2, MultiFrequencySky.MaxChannels)).Select(n => file[$"CHANNEL{n}"])];
        var options = new SkyOptions
        {
            Channels = [.. channels.Select((table, i) => DecodeChannel(file, table, i + 1))],
            OutputBeam = DecodeBeam(file, sky, 0),
            PixelWindow = sky.Integer("PIXWIN", 0, 1) == 1,
            BeamFloor = sky.Number("BEAMFLOOR"),
            Remove = (LowMultipoleRemoval)sky.Integer("REMOVE", 0, int.MaxValue),
            Frame = sky.Has("ROTATE") ? (CoordinateFrame)sky.Integer("ROTATE", 0, int.MaxValue) : default,
        };
        MapLabel[] maps = [.. channels.Select(row => DecodeLabel(row) with { Frame = options.Frame })];
        try
        {
            var described = new SkyDescription(maps, options);
            return (
                described.With(FootprintTables.Decode(file, described)),
                Guard.Defined((CoordinateFrame)sky.Integer("FRAME", 0, int.MaxValue)));
        }
        catch (InvalidInputException error)
        {
            throw new InvalidDataException("its channels do not make a sky", error);
        }
    }

    private static StoredTable EncodeChannel(MapLabel map, Channel channel, int number)
    {
        StoredTable row = StoredTable.Row(
            $"CHANNEL{number}",
            [
                ("NSIDE", map.Nside),
                ("LMAX", channel.Lmax ?? 0),
                ("FREQ", channel.Frequency?.Gigahertz ?? 0),
                ("NOISE", channel.NoiseMicrokelvinArcminutes ?? 0),
                ("BANDPASS", channel.Bandpass is null ? 0 : 1),
                .. BeamCells(channel.Beam),
                .. channel.BadValue is double bad ? new[] { ("BADVALUE", bad) } : [],
                .. channel.Lmin is int lmin ? new[] { ("LMIN", (double)lmin) } : [],
                .. channel.PolarizationAngle is { } angle ? new[] { ("POLANGLE", angle.Radians) } : [],
                .. channel.Transfer is { } transfer ? new[] { ("TRANSFER", transfer.Lmax is null ? 2.0 : 1) } : [],
            ]);
        (string Keyword, string? Text)[] texts =
        [
            ("INPUT", map.Name), ("STATED", map.Unit), ("UNIT", channel.Unit), ("EXTEN", channel.Fits.Extension),
            ("COLUMN", channel.Fits.Column),
        ];
        IEnumerable<FitsCard> cards = texts.Where(c => c.Text is not null).Select(c => new FitsCard(c.Keyword, c.Text!, ""));
        return row with { Cards = [.. cards] };
    }

    private static MapLabel DecodeLabel(StoredTable row) => new(
        row.Text("INPUT") ?? "",
        row.Integer("NSIDE", 1, HealpixMap.MaxNside),
        row.Text("UNIT") is null ? AsFitted(row.Text("STATED")) : row.Text("STATED"));

    // The first release read ?K as K. Its models open with the unit that they were fitted in.
    private static string? AsFitted(string? unit) =>
        TemperatureUnits.Damage(unit) is null ? unit : TemperatureUnits.LettersOf(unit!);

    private static (string, double)[] BeamCells(Beam? beam) =>
    [
        ("BEAM", beam is null ? NoBeam : beam.HasSpin ? SpinGaussianBeam : beam.Lmax is null ? GaussianBeam : TabulatedBeam),
        ("FWHM", beam?.Fwhm.Radians ?? 0),
    ];

    private static Beam? DecodeBeam(StoredFile file, StoredTable row, int number) =>
        row.Integer("BEAM", NoBeam, SpinGaussianBeam) switch
        {
            NoBeam => null,
            GaussianBeam => Beam.Gaussian(Angle.FromRadians(row.Number("FWHM"))),
            SpinGaussianBeam => Beam.Gaussian(Angle.FromRadians(row.Number("FWHM"))).ForPolarization(),
            _ => Beam.FromTable(file[$"BEAM{number}"].Numbers("B")),
        };

    private static Channel DecodeChannel(StoredFile file, StoredTable row, int number) => new()
    {
        Frequency = row.Number("FREQ") is double gigahertz and not 0 ? Frequency.FromGigahertz(gigahertz) : null,
        Bandpass = row.Integer("BANDPASS", 0, 1) == 1 && file[$"BANDPASS{number}"] is var table
            ? new(table.Numbers("FREQ"), table.Numbers("TRANSMISSION"))
            : null,
        Unit = AsFitted(row.Text("UNIT")),
        Beam = DecodeBeam(file, row, number),
        Lmax = row.Integer("LMAX", 0, int.MaxValue) is int lmax and not 0 ? lmax : null,
        NoiseMicrokelvinArcminutes = row.Number("NOISE") is double noise and not 0 ? noise : null,
        BadValue = row.Has("BADVALUE") ? row.Number("BADVALUE") : null,
        Lmin = row.Has("LMIN") ? row.Integer("LMIN", 0, int.MaxValue) : null,
        PolarizationAngle = row.Has("POLANGLE") ? Angle.FromRadians(row.Number("POLANGLE")) : null,
        Transfer = !row.Has("TRANSFER") ? null
            : row.Integer("TRANSFER", 1, 2) == 1 ? TransferFunction.FromTable(file[$"TRANSFER{number}"].Numbers("FACTOR"))
            : TransferFunction.Unbounded([.. TransferFunction.FromTable(file[$"TRANSFER{number}"].Numbers("FACTOR")).Factors]),
        Fits = new() { Extension = row.Text("EXTEN"), Column = row.Text("COLUMN") },
    };
}
