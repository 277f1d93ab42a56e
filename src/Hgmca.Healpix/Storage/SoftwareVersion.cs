using System.Reflection;

namespace Hgmca.Healpix;

/// <summary>What written files say of the software that made them.</summary>
public static class SoftwareVersion
{
    private const string CreatorKeyword = "CREATOR";
    private const string Name = "hgmca ";

    /// <summary>The version of these libraries, such as "0.1.0".</summary>
    public static string Number { get; } = typeof(SoftwareVersion).Assembly
        .GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion.Split('+')[0];

    /// <summary>The card CREATOR. Under it, the cards FREQ, FWHM and NOISE are read back as a channel's.</summary>
    public static FitsCard Creator => new(CreatorKeyword, Name + Number, "");

    /// <summary>Whether any release of ours wrote a header.</summary>
    internal static bool Wrote(FitsHeader header) =>
        header.Text(CreatorKeyword)?.StartsWith(Name, StringComparison.Ordinal) == true;
}
