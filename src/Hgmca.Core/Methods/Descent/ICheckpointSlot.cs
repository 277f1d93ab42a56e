namespace Hgmca.Core;

/// <summary>Where one descent is kept, so that a later run can take it up.</summary>
internal interface ICheckpointSlot
{
    /// <summary>What an earlier run saved, or null.</summary>
    /// <param name="shapes">Matrices of the number and the shape that the descent has.</param>
    DescentHistory? Load(Matrix<double>[] shapes);

    /// <param name="history">A history that has ended, or that can be resumed from its last matrices.</param>
    void Save(DescentHistory history);
}
