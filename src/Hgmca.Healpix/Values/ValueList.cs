using System.Collections;
using System.Collections.ObjectModel;

namespace Hgmca.Healpix;

/// <summary>Read-only copies that are equal if their items are, so that the records which hold them are too.</summary>
internal static class ValueList
{
    // An empty list is the one that a property's `= []` gives.
    public static IReadOnlyList<T> ToValueList<T>(this IEnumerable<T> items) =>
        items.ToArray() is { Length: > 0 } copy ? new Items<T>(copy) : (IReadOnlyList<T>)[];

    private sealed class Items<T>(T[] items) : ReadOnlyCollection<T>(items)
    {
        public override bool Equals(object? obj) => obj is Items<T> other && this.SequenceEqual(other);

        public override int GetHashCode() => this.Aggregate(0, HashCode.Combine);
    }
}

/// <summary>A dictionary that can make another of its type, with no reflection.</summary>
internal interface IValueDictionary : IDictionary
{
    object With(IEnumerable<(object Key, object? Value)> entries);
}

/// <summary>The counterpart of <see cref="ValueList"/>. It takes over its entries.</summary>
internal sealed class ValueDictionary<TKey, TValue>(Dictionary<TKey, TValue> entries)
    : ReadOnlyDictionary<TKey, TValue>(entries), IValueDictionary
    where TKey : notnull
{
    public object With(IEnumerable<(object Key, object? Value)> entries) =>
        entries.ToDictionary(entry => (TKey)entry.Key, entry => (TValue)entry.Value!);

    public override bool Equals(object? obj) => obj is ValueDictionary<TKey, TValue> other && other.Count == Count
        && this.All(entry => other.TryGetValue(entry.Key, out TValue? value) && Equals(value, entry.Value));

    public override int GetHashCode() => Count;
}
