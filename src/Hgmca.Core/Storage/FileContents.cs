using System.ComponentModel;

namespace Hgmca.Core;

/// <summary>What a file holds.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public enum FileContent
{
    /// <summary>Functions of ℓ or of frequency, as FITS or as text.</summary>
    Table,

    /// <summary>A map, or nothing known, in which case the map reader explains what is wrong.</summary>
    Map,
    /// <summary>Harmonic coefficients.</summary>
    Harmonics,

    /// <summary>A <see cref="SeparationModel"/>.</summary>
    Model,

    /// <summary>A <see cref="Core.PolarizedModel"/>.</summary>
    PolarizedModel,

    /// <summary>Another of our own formats, such as a checkpoint.</summary>
    OtherStored,
}

/// <summary>Tells what a file holds from its headers.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class FileContents
{
    /// <summary>Whether a file is a table of numbers, such as a beam. A damaged map is none.</summary>
    public static bool IsTable(string path, CancellationToken cancellation = default)
    {
        try
        {
            return FitsInput.IsFits(path) ? Of(path, cancellation) == FileContent.Table : new TextTable(path).RowCount > 1;
        }
        catch (InvalidInputException)
        {
            return false;
        }
    }

    /// <summary>What a file holds.</summary>
    /// <exception cref="InvalidInputException">The file is absent or damaged.</exception>
    public static FileContent Of(string path, CancellationToken cancellation = default)
    {
        if (!FitsInput.IsFits(path))
        {
            return FileContent.Table;
        }

        using FitsInput input = FitsInput.Open(path, cancellation);
        FitsHeader primary = input.NextHeader()!;
        if (StoredFile.KindOf(primary) is { } kind)
        {
            return kind switch
            {
                ModelFile.Kind => FileContent.Model,
                ModelFile.PolarizedKind => FileContent.PolarizedModel,
                _ => FileContent.OtherStored,
            };
        }

        bool hasMap = primary.IsOfMap || primary.IsOfSkyImage, hasHarmonics = false;
        bool hasFunctions = FitsTable.IsPlainImage(primary);
        while (!hasMap && input.NextHeader() is { } header)
        {
            (hasMap, hasHarmonics) = (header.IsOfMap || header.IsOfSkyImage, hasHarmonics || header.IsOfHarmonics);
            hasFunctions |= FitsTable.IsTable(header);
        }

        return hasMap || !hasFunctions ? FileContent.Map : hasHarmonics ? FileContent.Harmonics : FileContent.Table;
    }
}
