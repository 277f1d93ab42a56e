using System.CommandLine.Parsing;

namespace Hgmca.Cli;

/// <summary>The options that name the splits of a sky: two by their own names, or any number.</summary>
/// <param name="firstDescription">What the command does with the first.</param>
internal sealed class SplitOptions(string firstDescription)
{
    public Option<string[]> First { get; } = CommonOptions.MapList("--first", firstDescription);

    public Option<string[]> Second { get; } = CommonOptions.MapList("--second", "The other split, with independent noise.");

    public Option<string[]> Each { get; } =
        CommonOptions.MapList("--split", "One split of every channel, such as a half mission. Repeat it for each split.");

    public Option[] All => [First, Second, Each];

    /// <summary>For each split the map of every channel, or no splits.</summary>
    /// <param name="parsed">The command line.</param>
    /// <param name="context">The process.</param>
    /// <param name="pair">The maps of <see cref="First"/> and <see cref="Second"/>.</param>
    /// <param name="count">The number of channels; null if the splits are to tell.</param>
    /// <param name="listed">The splits that a run file lists for each channel, which the command line overrides.</param>
    /// <exception cref="InvalidInputException">They are given in two ways, or have not one map for each channel.</exception>
    public string[][] Read(
        ParseResult parsed, CommandContext context, (string[] First, string[] Second) pair, int? count, string[][] listed)
    {
        string[][] splits = Typed(parsed, context);
        if (splits is not [] && (parsed.Has(First) || parsed.Has(Second)))
        {
            throw new InvalidInputException(
                $"{Each.Name} takes the place of {First.Name} and {Second.Name}. Give one or the others.");
        }

        if (splits is [] && pair is not ([], []))
        {
            return pair.First.Length == (count ??= pair.First.Length) && pair.Second.Length == count
                ? [pair.First, pair.Second]
                : throw new InvalidInputException(
                    $"{First.Name} has {pair.First.Length} maps and {Second.Name} has {pair.Second.Length}, for {count} "
                    + "channels. Give each one map for each channel, and put the channels' own maps before both.");
        }

        if (splits is [] && listed.Any(files => files is not []))
        {
            return Array.FindIndex(listed, files => files.Length != listed[0].Length) is int odd and >= 0
                ? throw new InvalidInputException(
                    $"The run file lists {listed[0].Length} splits of channel 1, and {listed[odd].Length} of channel {odd + 1}. "
                    + "Give every channel as many.")
                : [.. listed[0].Select((_, split) => Array.ConvertAll(listed, files => files[split]))];
        }

        return Array.FindIndex(splits, maps => maps.Length != (count ?? splits[0].Length)) is int wrong and >= 0
            ? throw new InvalidInputException(
                $"{Each.Name} number {wrong + 1} has {splits[wrong].Length} maps, for {count ?? splits[0].Length} channels. Give "
                + "it one map for each channel, and put the channels' own maps before it.")
            : splits;
    }

    // The parser joins the words of a repeated option, so they are parted again by where they stand.
    private string[][] Typed(ParseResult parsed, CommandContext context) =>
    [
        .. from place in parsed.Tokens.Index()
           where place.Item is { Type: TokenType.Option } token && token.Value == Each.Name
           let words = parsed.Tokens.Skip(place.Index + 1).TakeWhile(word => word.Type == TokenType.Argument)
           select FilePatterns.Maps(words.SelectMany(word => TypedText.ToList(word.Value)), context),
    ];
}
