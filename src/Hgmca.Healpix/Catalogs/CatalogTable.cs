namespace Hgmca.Healpix;

/// <summary>The named columns of a catalogue's file.</summary>
internal abstract class CatalogTable(string path)
{
    public string Path => path;

    public string[] Warnings { get; protected init; } = [];

    public abstract (string Name, string? Unit)[] Columns { get; }

    public abstract int RowCount { get; }

    /// <summary>Whether the file states an equinox other than J2000.</summary>
    public virtual bool HasOldEquinox => false;

    public string ColumnList =>
        string.Join(", ", Columns.Select((column, i) => $"{i + 1} {PrintableText.Shorten(column.Name)}".TrimEnd()));

    /// <summary>A value, or NaN if there is none.</summary>
    /// <exception cref="InvalidInputException">It is not a plain number.</exception>
    public abstract double Number(int row, int column);

    /// <summary>A value of a longitude or a latitude, and how it was written.</summary>
    /// <exception cref="InvalidInputException">It is not an angle.</exception>
    public virtual (double Value, AngleNotation Notation) Coordinate(int row, int column) => (Number(row, column), default);

    public abstract InvalidInputException Error(int row, string causeAndRemedy);

    /// <summary>The column that a user chose. The same letter case goes first, since b and B may both be there.</summary>
    /// <exception cref="InvalidInputException">There is none, or there are two.</exception>
    public int IndexOf(string choice)
    {
        int[] alike = [.. Enumerable.Range(0, Columns.Length).Where(i => FitsTable.IsChosen(choice, Columns[i].Name, i + 1))];
        return (alike.Length > 1 ? Array.FindAll(alike, i => Columns[i].Name == choice.Trim()) : alike) is [int only]
            ? only
            : throw new InvalidInputException(
                $"{Path}: it has {(alike.Length > 1 ? "more than one" : "no")} column '{PrintableText.Shorten(choice)}'. "
                + $"Choose from: {ColumnList}.");
    }
}

/// <summary>What the spelling of an angle says of its unit.</summary>
internal enum AngleNotation
{
    /// <summary>Nothing: it is a plain number.</summary>
    Plain,

    /// <summary>It has minutes and seconds, which for a right ascension means hours.</summary>
    Sexagesimal,

    Degrees,

    Hours,
}
