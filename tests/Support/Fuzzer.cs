using System.Globalization;
using System.Text;

namespace Hgmca.Testing;

/// <summary>Feeds a reader seeded mutations of a file. HGMCA_FUZZ_FACTOR multiplies their number.</summary>
internal static class Fuzzer
{
    private static readonly string[] s_words =
    [
        "0", "1", "-1", "2", "3", "12", "999", "1000", "65536", "2147483647", "2147483648", "9007199254740993", "1E30", "1E400", "1E-320", "0.5", "NaN", "T",
        "''", "'", "'&'", "'0D'", "'1PE(9)'", "'99999999999E'", "'J'", "'4A'", "'X'", "'TABLE'", "'IMAGE'", "'EXPLICIT'", "'NESTED'", "\n", "\t", ",", ";",
        "\"", ": ", "- ", "[", "{", "}", "&a ", "*a", "!!", "|", "? ", "---\n", "#", "\\U", "\0", "\u00E9",
    ];

    /// <summary>Only <see cref="InvalidInputException"/> may come out, and some mutants must be read and some refused.</summary>
    public static void Run(string path, int count, Action<string> read) => Run(File.ReadAllBytes(path), count, read);

    public static void Run(byte[] whole, int count, Action<string> read)
    {
        using var folder = new TemporaryFolder();
        int[] cards = [.. Enumerable.Range(0, whole.Length / 80).Select(card => 80 * card).Where(start => whole[start + 8] == '=')];
        Check(count, random =>
        {
            byte[] bytes = whole;
            for (int changes = random.Next(1, 4); changes > 0 && bytes.Length > 0; changes--)
            {
                bytes = Mutate([.. bytes], cards, random);
            }

            File.WriteAllBytes(folder["mutant"], bytes);
            read(folder["mutant"]);
        });
    }

    public static void Check(int count, Action<Random> attempt)
    {
        count *= int.Parse(Environment.GetEnvironmentVariable("HGMCA_FUZZ_FACTOR") ?? "1", CultureInfo.InvariantCulture);
        int refused = 0;
        for (int seed = 0; seed < count; seed++)
        {
            try
            {
                attempt(new(seed));
            }
            catch (InvalidInputException)
            {
                refused++;
            }
            catch (Exception error) when (error is not AssertionException)
            {
                Assert.Fail($"Mutant {seed}: {error}");
            }
        }

        Assert.That(refused, Is.InRange(count / 50, count - 1));
    }

    private static byte[] Mutate(byte[] bytes, int[] cards, Random random)
    {
        int at = random.Next(bytes.Length), end = Math.Min(bytes.Length, at + random.Next(1, 9));
        int card = cards.Length == 0 ? int.MaxValue : cards[random.Next(cards.Length)];
        string word = s_words[random.Next(s_words.Length)];
        bool hasCard = card <= bytes.Length - 80;
        switch (random.Next(10))
        {
            case < 4 when hasCard:
                Encoding.Latin1.GetBytes(word.PadRight(70)).CopyTo(bytes, card + 10);
                return bytes;
            case 4 or 5 when hasCard:
                bytes[card + random.Next(20)] = (byte)random.Next(32, 127);
                return bytes;
            case < 6:
                return [.. bytes[..at], .. Encoding.UTF8.GetBytes(word), .. bytes[(random.Next(2) == 0 ? at : end)..]];
            case 6:
                return random.Next(2) == 0 ? bytes[..at] : [.. bytes[..at], .. bytes[end..]];
            default:
                random.NextBytes(bytes.AsSpan(at..end));
                return bytes;
        }
    }
}
