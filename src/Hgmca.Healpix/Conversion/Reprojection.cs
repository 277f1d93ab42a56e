using System.Numerics.Tensors;

namespace Hgmca.Healpix;

/// <summary>Brings planes to other pixels, where either side is CAR. It checks all that it can before it is given any.</summary>
internal sealed class Reprojection
{
    // The most samples along the side of a pixel, and the fraction of them that a transformed pixel needs to be kept.
    private const int MaxSide = 16;
    private const double MinCoverage = 0.9;

    private readonly string _name;
    private readonly Pixelization _source, _target;
    private readonly ConversionOptions _options;
    private readonly MapKind _kind;
    private readonly CoordinateFrame _sourceFrame;
    private readonly SkyRotation? _rotation, _inverse;
    private readonly HarmonicConversion _harmonic;
    private readonly CancellationToken _cancellation;

    /// <exception cref="InvalidInputException">The options do not suit the planes, or memory is short.</exception>
    public Reprojection(
        string name, int planes, CoordinateFrame frame, (Pixelization Source, Pixelization Target) pixels,
        ConversionOptions options, CancellationToken cancellation)
    {
        (_name, (_source, _target), _options, _cancellation) = (name, pixels, options, cancellation);
        SkyRotation? rotation = MapConversion.RotationFor(frame, options, name);
        (_rotation, _inverse, Frame) = (rotation, rotation?.Inverse, rotation?.FrameAfter(frame) ?? frame);
        (_kind, _sourceFrame) = (options.KindFor(MapKind.Signal), frame);
        _harmonic = new(name, rotation, options, cancellation);
        MapConversion.Check(options, planes, name);
        if (options.Lmax > End)
        {
            throw new InvalidInputException(
                $"{name}: from {_source} to {_target}, the pixels do not reach lmax {options.Lmax}. Choose at most {End}.");
        }

        if (_kind == MapKind.Signal && !IsHarmonic && planes > 1 && rotation is not null)
        {
            throw new InvalidInputException(
                $"{name}: Q and U cannot change both their frame and their projection in pixel space. Use the harmonic method, "
                + "or take two steps.");
        }

        int parts = Math.Min(planes, 2);
        double bytes = 2.0 * planes * sizeof(double) * ((double)_source.Count + _target.Count);
        MemoryBudget.Require(bytes, $"{name}: converting it to {_target}", "Choose larger pixels");
        if (IsHarmonic && _source is Pixelization.Car { Geometry: var geometry })
        {
            CarTransform.RequireQuadrature(geometry, name);
            CarTransform.RequireRoom(
                CarContinuation.RingsFor(geometry, 0, geometry.Height - 1, End), 4 * parts, parts, End, bytes, name);
        }
    }

    /// <summary>That of the results.</summary>
    public CoordinateFrame Frame { get; }

    private bool IsHarmonic => _options.Method == ConversionMethod.Harmonic && (_kind == MapKind.Signal || _options.ChangesBand);

    private int End => Math.Min(_source.Lmax, _target.Lmax);

    private int Side => Math.Clamp((int)Math.Ceiling(_target.Size / _source.Size - 1e-6), 1, MaxSide);

    /// <summary>Converts one plane, Q and U, or I, Q and U.</summary>
    public Converted<double[][]> Run(double[][] planes)
    {
        if (_kind != MapKind.Signal)
        {
            Array.ForEach(planes, plane => MapConversion.RequireKind(_kind, plane, _name));
            return IsHarmonic ? Smooth(planes) : new(Array.ConvertAll(planes, Resample), null, []);
        }

        double[][][] fields = Array.ConvertAll(FieldTransforms.FieldsOf(planes), WithSharedHoles);
        if (!IsHarmonic)
        {
            return new([.. fields.SelectMany(field => field).Select(Resample)], null, []);
        }

        // A sharp end of the band would carry the error at an edge far inside, so there the band fades out.
        int lmax = _options.Lmax ?? Math.Min(_source.SoundLmax, _target.SoundLmax);
        bool fades = _source is Pixelization.Car && fields.Any(HasEdge);
        int start = fades ? Math.Min(lmax, CarGeometry.FadeStart(End)) : lmax, end = fades ? End : lmax;
        double[] filter =
            [.. Enumerable.Range(0, end + 1).Select(l => (1 + double.CosPi(Math.Max(l - start, 0) / (end + 1.0 - start))) / 2)];
        (Func<int, double> oldPixels, Func<int, double> newPixels) = Windows();
        (lmax, double maxGain, double loss) = (_options.Lmax ?? start, 0, 0);
        var results = new List<double[]>();
        foreach (double[][] field in fields)
        {
            double[] gains = _harmonic.Gains(
                _options.Lmax ?? end, field.Length > 1, oldPixels, l => newPixels(l) * (_options.Lmax is null ? filter[l] : 1));
            HarmonicAnalysis[] fits = Analyze(field, filter);
            (lmax, maxGain) = (Math.Min(lmax, gains.Length - 1), Math.Max(maxGain, gains.Max()));
            loss = Math.Max(loss, HarmonicConversion.LossOf(fits, gains[..(lmax + 1)]));
            results.AddRange(Flag(_target.Synthesize(_harmonic.Apply(fits, gains), _cancellation), field));
        }

        return new([.. results], lmax, [.. _harmonic.Warnings(lmax, maxGain, loss)]);
    }

    private static double[][] WithSharedHoles(double[][] field) =>
        field is [double[] q, double[] u] && Enumerable.Range(0, q.Length).Any(i => double.IsNaN(q[i]) != double.IsNaN(u[i]))
            ? Array.ConvertAll(
                field, plane => ParallelLoop.Fill(new double[q.Length], i => double.IsNaN(q[i] + u[i]) ? double.NaN : plane[i]))
            : field;

    private (Func<int, double> Old, Func<int, double> New) Windows() =>
        _options.PixelWindow ? (_source.Window(), _target.Window()) : (_ => 1, _ => 1);

    private Converted<double[][]> Smooth(double[][] planes)
    {
        (Func<int, double> oldPixels, Func<int, double> newPixels) = Windows();
        int lmax = _options.Lmax ?? Math.Min(_source.SoundLmax, _target.SoundLmax);
        var smoothing = new KindSmoothing(
            _kind, _source, _target, _options, _harmonic.Gains(lmax, isPolarized: false, oldPixels, newPixels));
        var ofDensity = new Reprojection(_name, 1, _sourceFrame, (_source, _target), smoothing.OfDensity, _cancellation);
        Converted<double[]>[] results = Array.ConvertAll(planes, plane => smoothing.Run(plane, SmoothDensity));
        string[] warnings = [.. results.SelectMany(result => result.Warnings).Distinct()];
        return new([.. results.Select(result => result.Map)], results[0].Lmax, warnings);

        Converted<double[]> SmoothDensity(double[] density)
        {
            Converted<double[][]> smoothed = ofDensity.Run([density]);
            return smoothed.With(smoothed.Map[0]);
        }
    }

    private bool HasEdge(double[][] field) => !_source.CoversSky || TensorPrimitives.IsNaNAny<double>(field[0]);

    private HarmonicAnalysis[] Analyze(double[][] field, double[] filter)
    {
        if (_source is Pixelization.Healpix { Grid: var grid })
        {
            return _harmonic.Analyze(
                Array.ConvertAll(field, plane => new HealpixMap(grid, plane, null, default)),
                HarmonicConversion.ReachFor(filter.Length - 1, grid.Nside));
        }

        (HarmonicCoefficients[] sets, double residual) = Array.Exists(field[0], double.IsFinite)
            ? CarContinuation.Analyze(((Pixelization.Car)_source).Geometry, field, filter, _cancellation)
            : throw new InvalidInputException($"{_name}: all its pixels are missing. Check the file.");
        return Array.ConvertAll(sets, set => new HarmonicAnalysis(set, 0, residual, 0));
    }

    // Marks as missing, in fresh results, the pixels that the field does not cover.
    private double[][] Flag(double[][] results, double[][] field)
    {
        if (HasEdge(field))
        {
            int side = Math.Max(Side, 2);
            ForEachPixel(pixel =>
            {
                int allowed = (int)((1 - MinCoverage) * side * side), gaps = IsNearSource(pixel) ? 0 : side * side;
                for (int part = 0; part < side * side && gaps <= allowed; part++)
                {
                    gaps += SourceOf(pixel, side, part) is int old and >= 0 && !double.IsNaN(field[0][old]) ? 0 : 1;
                }

                if (gaps > allowed)
                {
                    results[0][pixel] = results[^1][pixel] = double.NaN;
                }
            });
        }

        return Checked(results);
    }

    // Where the map is missing, a signal and its variance are missing too, but weights and counts are zero.
    private double[] Resample(double[] plane)
    {
        (int side, var empty) = (Side, new PixelPool(_kind, plane));
        double blank = _kind.UnitPower() > 0 ? double.NaN : 0;
        double[] result = new double[_target.Count];
        ForEachPixel(pixel =>
        {
            PixelPool pool = empty;
            for (int part = IsNearSource(pixel) ? 0 : side * side; part < side * side; part++)
            {
                if (SourceOf(pixel, side, part) is int old and >= 0)
                {
                    pool.Add(plane[old], _target.AreaOf(pixel) / _source.AreaOf(old));
                }
            }

            result[pixel] = pool.Result(side * side) is var value && double.IsNaN(value) ? blank : value;
        });
        if (_kind == MapKind.Mask)
        {
            CarryHoles(plane, empty, result);
        }

        return Checked([result])[0];
    }

    // A small hole can lie between the samples.
    private void CarryHoles(double[] mask, PixelPool pool, double[] result) => ForEach(mask.Length, old =>
    {
        if (pool.IsHole(mask[old]) && _source.CenterOf(old) is var center
            && _target.PixelAt(_rotation?.Apply(center) ?? center) is int pixel and >= 0)
        {
            result[pixel] = 0;
        }
    });

    private double[][] Checked(double[][] results) => Array.Exists(results[0], double.IsFinite)
        ? results
        : throw new InvalidInputException(
            $"{_name}: it covers no pixel of {_target}. Check the frames and the footprints, or choose smaller pixels.");

    private bool IsNearSource(int pixel) => _source.MayBeNear(Back(_target.CenterOf(pixel)), _target.Radius);

    private int SourceOf(int pixel, int side, int part) => _source.PixelAt(Back(_target.PartOf(pixel, side, part)));

    private SkyVector Back(SkyVector point) => _inverse?.Apply(point) ?? point;

    private void ForEachPixel(Action<int> body) => ForEach(_target.Count, body);

    private void ForEach(int count, Action<int> body) => ParallelLoop.ForEach(count, body, _cancellation);
}
