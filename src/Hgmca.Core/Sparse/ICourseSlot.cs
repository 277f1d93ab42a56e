namespace Hgmca.Core;

/// <summary>Where one descent is kept, so that a later run can take it up.</summary>
internal interface ICourseSlot
{
    /// <summary>What an earlier run saved, or null.</summary>
    /// <param name="shapes">Matrices of the number and the shape that the descent has.</param>
    Course? Load(Matrix<double>[] shapes);

    /// <param name="course">A course that has ended, or that can be resumed from its last matrices.</param>
    void Save(Course course);
}
