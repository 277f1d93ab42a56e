namespace Hgmca.Core;

public partial class SeparationModel
{
    /// <summary>The record with which a plain model of its weights gives its maps.</summary>
    internal FitRecord PlainRecord => Record with { LowMultipoles = LowMultipoles };

    /// <summary>Whether its result is the sum of its bands' weights on one footprint, which can be taken apart.</summary>
    internal bool IsSumOfBands => this is not ParametricModel && !AddsPixels && Record.Sky.Footprints is null;
}
