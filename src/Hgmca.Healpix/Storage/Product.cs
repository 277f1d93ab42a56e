using System.Reflection;

namespace Hgmca.Healpix;

/// <summary>What written files say of the software that made them.</summary>
internal static class Product
{
    private const string CreatorKeyword = "CREATOR";
    private const string Name = "hgmca ";

    public static string Version { get; } =
        typeof(Product).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion.Split('+')[0];

    public static FitsCard Creator => new(CreatorKeyword, Name + Version, "");

    /// <summary>Whether any release of ours wrote a header.</summary>
    public static bool Wrote(FitsHeader header) =>
        header.Text(CreatorKeyword)?.StartsWith(Name, StringComparison.Ordinal) == true;
}
