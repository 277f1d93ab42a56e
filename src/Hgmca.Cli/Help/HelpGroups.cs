using System.Runtime.CompilerServices;

namespace Hgmca.Cli;

/// <summary>The headings under which help lists options, in their order.</summary>
internal enum HelpGroup
{
    Main,
    Outputs,
    Channels,
    Noise,
    Filter,
    CommonSky,
    Fit,
    Gmca,
    Ilc,
    OtherMethods,
    Simulations,
    Bins,
    Instrument,
    Foregrounds,
    Flaws,
    Input,
    Catalogs,
    Maps,
    Spectra,
    Models,
    General,
}

/// <summary>Remembers the group of each option, for which the parser has no place.</summary>
internal static class HelpGroups
{
    private static readonly ConditionalWeakTable<Option, Func<HelpGroup>> s_groups = [];

    /// <summary>Puts options in this group, and gives them back.</summary>
    public static Option[] With(this HelpGroup group, params Option[] options) =>
        Array.ConvertAll(options, option => option.InGroup(() => group));

    /// <summary>Puts an option in a group that is worked out only if help is asked for.</summary>
    public static TOption InGroup<TOption>(this TOption option, Func<HelpGroup> group)
        where TOption : Option
    {
        s_groups.AddOrUpdate(option, group);
        return option;
    }

    public static HelpGroup Of(Option option) =>
        s_groups.TryGetValue(option, out Func<HelpGroup>? group) ? group() : HelpGroup.Main;

    public static string Heading(this HelpGroup group) => group switch
    {
        HelpGroup.Main => "Options",
        HelpGroup.Outputs => "More outputs",
        HelpGroup.Channels => "The channels (a list has one value for all, or one for each)",
        HelpGroup.Noise => "Splits and noise maps",
        HelpGroup.Filter => "A filter that simulations measure",
        HelpGroup.CommonSky => "The common beam and frame",
        HelpGroup.Fit => "The fit",
        HelpGroup.Gmca => "For hgmca and the other GMCAs",
        HelpGroup.Ilc => "For the ILCs",
        HelpGroup.OtherMethods => "For the other methods",
        HelpGroup.Simulations => "Many simulations",
        HelpGroup.Bins => "The spectrum in bins",
        HelpGroup.Instrument => "The instrument",
        HelpGroup.Foregrounds => "The foregrounds",
        HelpGroup.Flaws => "Flaws of the instrument",
        HelpGroup.Input => "The input, where its header does not say",
        HelpGroup.Catalogs => "Catalogues of sources",
        HelpGroup.Maps => "For maps",
        HelpGroup.Spectra => "For spectra",
        HelpGroup.Models => "For models",
        _ => "General",
    };
}
