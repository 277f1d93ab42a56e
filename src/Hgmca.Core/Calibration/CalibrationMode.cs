namespace Hgmca.Core;

/// <summary>What a fit does about channels whose gains or beams are not as they were stated.</summary>
public enum CalibrationMode
{
    /// <summary>It measures each channel's response to the CMB, and divides it out if the data show that it is not 1.</summary>
    Correct,

    /// <summary>It measures the responses and warns if they are not 1, but leaves the channels as they are.</summary>
    Warn,

    /// <summary>It measures nothing.</summary>
    Off,
}
