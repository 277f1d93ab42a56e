using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>
/// The least-squares problem of a register of leaves: d = A(θ)·s + n, with weights W. The data d have a row for T, or for each of
/// Q and U, which share θ.
/// </summary>
internal sealed class LeafSystem<T>
    where T : unmanaged, ILanes<T, double>
{
    private readonly LeafModel _model;
    private readonly int[] _owners;
    private readonly LaneMatrix<T> _weighted, _slopes, _weightedSlopes, _gradients;

    public LeafSystem(LeafModel model, int parts)
    {
        (int channels, int components, int parameters) =
            (model.Seds.ChannelCount, model.Seds.Components.Length, model.Seds.OwnerOf.Length);
        (_model, _owners) = (model, model.Seds.OwnerOf);
        (Departures, Weights, Covariance) = (new T[parameters], new T[channels], new(components, components));
        (Columns, _weighted, Unmixing) = (new(components, channels), new(components, channels), new(components, channels));
        (Data, Residuals, Amplitudes) = (new(parts, channels), new(parts, channels), new(parts, components));
        (_slopes, _weightedSlopes, _gradients) = (new(parameters, channels), new(parameters, channels), new(parameters, parts));
        (Mimicked, Curvature, Pull) = (new(parameters, components), new(parameters, parameters), new T[parameters]);
    }

    public T[] Departures { get; }

    /// <summary>The diagonal of W.</summary>
    public T[] Weights { get; }

    /// <summary>Aᵀ.</summary>
    public LaneMatrix<T> Columns { get; }

    /// <summary>(AᵀWA)⁻¹: that of the amplitudes, for a known θ.</summary>
    public LaneMatrix<T> Covariance { get; }

    /// <summary>U = (AᵀWA)⁻¹AᵀW.</summary>
    public LaneMatrix<T> Unmixing { get; }

    public LaneMatrix<T> Data { get; }

    public LaneMatrix<T> Amplitudes { get; }

    public LaneMatrix<T> Residuals { get; }

    /// <summary>U·∂a/∂θ: the amplitudes that mimic the change of a column with each parameter.</summary>
    public LaneMatrix<T> Mimicked { get; }

    /// <summary>H and h of the likelihood of θ near its present value, which is exp(hᵀθ − θᵀHθ/2).</summary>
    public LaneMatrix<T> Curvature { get; }

    /// <inheritdoc cref="Curvature"/>
    public T[] Pull { get; }

    /// <summary>Finds the unmixing matrix of the leaves from one on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void MoveTo(int first)
    {
        _model.Departures.Load<T>(first, _model.Count, Departures);
        _model.Variances.Load<T>(first, _model.Count, Weights);
        foreach (ref T weight in Weights.AsSpan())
        {
            weight = T.Broadcast(1) / weight;
        }

        _model.Seds.Evaluate(Departures, Columns, _slopes);
        _weighted.SetToScaled(Columns, Weights);
        Covariance.SetToDots(_weighted, Columns);
        Covariance.Invert();
        Unmixing.SetToProduct(Covariance, _weighted);
    }

    /// <summary>Also fits their amplitudes, and expands the likelihood of θ with those projected out (Kaufman 1975).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fit(int first, NodeTable data)
    {
        MoveTo(first);
        data.Load(first, _model.Count, Data.Entries);
        Amplitudes.SetToDots(Data, Unmixing);
        Data.Entries.CopyTo(Residuals.Entries);
        Residuals.AddProduct(Amplitudes, Columns, sign: -1);

        Mimicked.SetToDots(_slopes, Unmixing);
        _slopes.AddProduct(Mimicked, Columns, sign: -1);
        _weightedSlopes.SetToScaled(_slopes, Weights);
        Curvature.SetToDots(_weightedSlopes, _slopes);
        _gradients.SetToDots(_weightedSlopes, Residuals);
        Expand(first);
    }

    // Noise alone would seem to measure θ, so each amplitude is shrunk by its fraction of signal.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Expand(int first)
    {
        T trust = default;
        _model.Trust.Load(first, _model.Count, new Span<T>(ref trust));
        int parts = Data.Rows;
        Span<T> shrunk = stackalloc T[_owners.Length * parts];
        for (int j = 0; j < _owners.Length; j++)
        {
            Span<T> ofComponent = shrunk.Slice(j * parts, parts);
            for (int part = 0; part < parts; part++)
            {
                ofComponent[part] = Amplitudes[part, _owners[j]];
            }

            T power = LaneMatrix<T>.Dot(ofComponent, ofComponent),
                fraction = power / T.MultiplyAdd(T.Broadcast(parts), Covariance[_owners[j], _owners[j]], power);
            foreach (ref T amplitude in ofComponent)
            {
                amplitude *= fraction;
            }
        }

        for (int i = 0; i < _owners.Length; i++)
        {
            Span<T> ofComponent = shrunk.Slice(i * parts, parts);
            for (int j = 0; j < _owners.Length; j++)
            {
                Curvature[i, j] *= trust * LaneMatrix<T>.Dot(ofComponent, shrunk.Slice(j * parts, parts));
            }

            Pull[i] =
                T.MultiplyAdd(trust, LaneMatrix<T>.Dot(ofComponent, _gradients[i]), LaneMatrix<T>.Dot(Curvature[i], Departures));
        }
    }
}
