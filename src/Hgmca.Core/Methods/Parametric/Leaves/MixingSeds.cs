using System.Runtime.InteropServices;

namespace Hgmca.Core;

/// <summary>One component as a fit knows it.</summary>
/// <param name="Name">What its files are called.</param>
/// <param name="Key">That of a built-in <see cref="SkyComponent"/>, or null.</param>
/// <param name="Parameters">All its parameters with their priors, the fixed ones too.</param>
/// <param name="Curve">Its responses against the free ones.</param>
internal sealed record ComponentSed(string Name, string? Key, SpectralParameter[] Parameters, ResponseCurve Curve)
{
    public SpectralParameter[] Free { get; } = Array.FindAll(Parameters, parameter => parameter.Spread > 0);

    /// <summary>The values of some parameters, from the departures of the free ones.</summary>
    public static double[] ValuesOf(SpectralParameter[] parameters, double[] departures) =>
        [.. parameters.Select(
            (parameter, i) => parameter.Spread > 0
                ? parameter.ValueAt(departures[parameters[..i].Count(earlier => earlier.Spread > 0)]) : parameter.Mean)];
}

/// <summary>
/// The mixing matrix as a function of the departures θ of all free parameters, in spreads. The CMB comes first.
/// </summary>
internal sealed class MixingSeds(ComponentSed[] components)
{
    public ComponentSed[] Components => components;

    public int ChannelCount => components[0].Curve.Central.Length;

    /// <summary>The component to which each free parameter belongs.</summary>
    public int[] OwnerOf { get; } = [.. components.SelectMany((component, k) => component.Free.Select(_ => k))];

    /// <summary>Each free parameter, and its full name.</summary>
    public (string Name, SpectralParameter Prior)[] Parameters { get; } =
        [.. components.SelectMany(
            component => component.Free.Select(parameter => (parameter.NameIn(component.Name), parameter)))];

    /// <summary>Gives the columns as components × channels, and their derivatives as parameters × channels.</summary>
    public void Evaluate<T>(ReadOnlySpan<T> departures, LaneMatrix<T> columns, LaneMatrix<T> slopes)
        where T : unmanaged, ILanes<T, double>
    {
        for (int k = 0, first = 0, channels = ChannelCount; k < components.Length; first += components[k++].Free.Length)
        {
            int count = components[k].Free.Length;
            components[k].Curve.Evaluate(
                departures.Slice(first, count), columns[k], slopes.Entries.Slice(first * channels, count * channels));
        }
    }

    /// <summary>The same at one place, as channels × components and a vector for each parameter.</summary>
    public (Matrix<double> Mixing, Vector<double>[] Slopes) At(ReadOnlySpan<double> departures)
    {
        LaneMatrix<OneLane<double>> columns = new(components.Length, ChannelCount), slopes = new(OwnerOf.Length, ChannelCount);
        Evaluate(MemoryMarshal.Cast<double, OneLane<double>>(departures), columns, slopes);
        return (
            CreateMatrix.Dense(ChannelCount, components.Length, Numbers(columns.Entries)),
            [.. OwnerOf.Select((_, j) => CreateVector.Dense(Numbers(slopes[j])))]);

        static double[] Numbers(Span<OneLane<double>> lanes) => [.. MemoryMarshal.Cast<OneLane<double>, double>(lanes)];
    }
}
