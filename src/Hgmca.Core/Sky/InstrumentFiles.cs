using System.Globalization;
using System.Text.RegularExpressions;

namespace Hgmca.Core;

/// <summary>
/// Reads a channel's beam or bandpass from a file that may hold those of a whole instrument, as Planck's RIMOs do.
/// </summary>
public static partial class InstrumentFiles
{
    // A file or an extension is named for the nominal frequency, and a user may give the band's centre: 30 and 28.4 GHz.
    internal const double FrequencyTolerance = 0.08;

    /// <summary>As <see cref="Beam.Read"/>, but of extensions such as BEAMWF_030X030 it takes that of the channel.</summary>
    /// <param name="path">The file.</param>
    /// <param name="frequency">The channel's nominal frequency, if it is known.</param>
    /// <param name="options">The column, and an extension in place of the one that the frequency picks.</param>
    /// <exception cref="InvalidInputException">The file is not a beam, or the frequency picks none of its extensions.</exception>
    public static Beam ReadBeam(string path, Frequency? frequency, FitsReadOptions? options = null)
    {
        options ??= new();
        (string? extension, string? warning) =
            options.Extension is null ? Pick(path, "beam", frequency) : (options.Extension, null);
        Beam beam = Beam.Read(path, options with { Extension = extension });
        return warning is null ? beam : beam.WithWarning(warning);
    }

    /// <summary>
    /// As <see cref="Bandpass.Read"/>, but of extensions such as BANDPASS_F100 it takes that of the channel. The frequency also
    /// tells whether a table that does not state its unit is in GHz, cm⁻¹, Hz, MHz or THz.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="frequency">The channel's nominal frequency, if it is known.</param>
    /// <param name="extension">An extension in place of the one that the frequency picks.</param>
    /// <exception cref="InvalidInputException">
    /// The file is not a bandpass, or the frequency picks none of its extensions.
    /// </exception>
    public static Bandpass ReadBandpass(string path, Frequency? frequency, string? extension = null) =>
        Bandpass.Read(path, extension ?? Pick(path, "bandpass", frequency).Extension).InUnitThatSuits(frequency);

    /// <returns>The number of an extension, or null for the first table; and a warning if that is only a guess.</returns>
    private static (string? Extension, string? Warning) Pick(string path, string kind, Frequency? frequency)
    {
        FitsUnit[] tables = FitsInput.IsFits(path) ? Array.FindAll(FitsUnit.AllIn(path), unit => unit.IsTable) : [];
        (FitsUnit Unit, double Gigahertz)[] channels =
        [
            .. from unit in tables.DistinctBy(unit => unit.Name)
               let name = ChannelName().Match(unit.Name)
               where name.Groups[kind].Success
               select (unit, double.Parse(name.Groups["ghz"].Value, CultureInfo.InvariantCulture)),
        ];
        if (channels.Length == 0 && tables is [{ } first, _, ..] && first.Name.Contains("_PARAM", StringComparison.Ordinal))
        {
            throw new InvalidInputException(
                $"{path}: it describes an instrument, but has no {kind} among its extensions ({string.Join(", ", tables)}). "
                + $"Give the file of a {kind}.");
        }

        FitsUnit[] near =
        [
            .. from channel in channels
               where frequency is null || Math.Abs(channel.Gigahertz / frequency.Gigahertz - 1) <= FrequencyTolerance
               select channel.Unit,
        ];
        if (channels.Length < 2 || near.Length == 1)
        {
            FitsUnit? chosen = channels.Length < 2 ? channels.FirstOrDefault().Unit : near[0];
            return (chosen is null ? null : $"{chosen.Number}", null);
        }

        string warning =
            $"{path}: its extensions include {string.Join(", ", channels.Select(extension => extension.Unit.Name))}, and "
            + (frequency is null
                ? "the channel has no frequency. Give that (`Channel.Frequency`), or name"
                : $"no single one is that of {frequency}. Name")
            + $" the extension (`{kind} extension`).";

        // A file that begins with one of them has always given that one. A wrong bandpass is caught by its frequencies.
        return channels[0].Unit == tables[0]
            ? (null, $"{warning} Until then, the first is taken.")
            : throw new InvalidInputException(warning);
    }

    // Not those of single detectors or of two channels, such as BANDPASS_030-28S and BEAMWF_100X143.
    [GeneratedRegex(
        @"^((?<beam>BEAM(WF)?|BL)|(?<bandpass>BANDPASS|BAND|BP))[_ ]?F?0*(?<ghz>[1-9][0-9]{0,4})(X0*\k<ghz>|_?GHZ)?$",
        RegexOptions.IgnoreCase)]
    private static partial Regex ChannelName();
}
