namespace Hgmca.Core;

/// <summary>Carries out a <see cref="LowMultipoleRemoval"/>.</summary>
internal static class LowMultipoleRemovals
{
    /// <summary>A map less what fits the pixels that a mask keeps.</summary>
    public static HealpixMap ApplyTo(this LowMultipoleRemoval removal, HealpixMap map, HealpixMap? mask) => removal switch
    {
        LowMultipoleRemoval.Monopole => map.RemoveMonopole(mask),
        LowMultipoleRemoval.Dipole => map.RemoveDipole(mask),
        _ => map,
    };
}
