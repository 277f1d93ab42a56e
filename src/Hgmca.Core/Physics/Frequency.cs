namespace Hgmca.Core;

/// <summary>A frequency, made and read in a named unit.</summary>
public sealed record Frequency
{
    /// <summary>The lowest frequency, in GHz.</summary>
    public static double MinGigahertz => 0.001;

    /// <summary>The highest frequency, in GHz.</summary>
    public static double MaxGigahertz => 10_000;

    private Frequency(double gigahertz) => Gigahertz = gigahertz;

    /// <summary>The frequency in GHz.</summary>
    public double Gigahertz { get; }

    /// <summary>A frequency given in GHz, from 0.001 to 10,000.</summary>
    public static Frequency FromGigahertz(double gigahertz) => new(Guard.InRange(gigahertz, MinGigahertz, MaxGigahertz));

    internal static bool IsAllowed(double gigahertz) => gigahertz >= MinGigahertz && gigahertz <= MaxGigahertz;

    /// <summary>The allowed frequency that is nearest to a sample of a bandpass, whose wings may reach any distance.</summary>
    internal static Frequency Nearest(double gigahertz) => new(Math.Clamp(gigahertz, MinGigahertz, MaxGigahertz));

    /// <summary>The frequency with its unit.</summary>
    public override string ToString() => FormattableString.Invariant($"{Gigahertz} GHz");
}
