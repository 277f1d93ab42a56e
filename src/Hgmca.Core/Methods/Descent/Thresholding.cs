namespace Hgmca.Core;

/// <summary>What becomes of a coefficient whose magnitude is above the threshold. The others become zero.</summary>
public enum Thresholding
{
    /// <summary>It is kept as it is.</summary>
    Hard,

    /// <summary>It moves towards zero by the threshold.</summary>
    Soft,
}
