// The containers of the chart kernel. They number their keys from 0, in the order of arrival,
// so no result depends on a hash function.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "../common/checks.h"
#include "../common/table.h"

namespace treegraft::chart {

using Ints = std::vector<int>;
using Pair = std::array<int, 2>;
using Triple = std::array<int, 3>;

inline void sort_unique(Ints& values) {
    std::sort(values.begin(), values.end());
    values.erase(std::unique(values.begin(), values.end()), values.end());
}

// A view of an array, which lasts until its owner grows.
template <class T>
struct Span {
    const T *first = nullptr, *last = nullptr;

    const T* begin() const { return first; }
    const T* end() const { return last; }
    int size() const { return static_cast<int>(last - first); }
    const T& operator[](int at) const { return first[at]; }
    Span from(int at) const { return {first + at, last}; }
    std::vector<T> copy() const { return {first, last}; }
};

// A list of values for each key, all in one array.
template <class Key, class T>
class Multimap {
public:
    // Appends to a key's list, and gives the list's number.
    int add(Key key, const T& value) {
        const int number = numbers_.number(key);
        if (number == count(lists_)) lists_.emplace_back();
        List& list = lists_[number];
        if (list.size == list.capacity) {
            const size_t start = pool_.size();
            list.capacity = std::max(2, 2 * list.size);
            pool_.resize(start + list.capacity);
            std::copy_n(pool_.begin() + list.start, list.size, pool_.begin() + start);
            list.start = start;
        }
        pool_[list.start + list.size++] = value;
        return number;
    }

    int number(Key key) const { return numbers_.find(key); }

    Span<T> list(int number) const {
        if (number == NONE) return {};
        const T* first = pool_.data() + lists_[number].start;
        return {first, first + lists_[number].size};
    }

    Span<T> operator[](Key key) const { return list(number(key)); }

private:
    struct List {
        size_t start = 0;
        int size = 0, capacity = 0;
    };

    Table<Key> numbers_;
    std::vector<List> lists_;
    std::vector<T> pool_;
};

// Numbers sequences of integers, so that equal sequences have one number.
class Sequences {
public:
    int size() const { return count(starts_) - 1; }

    Span<int> operator[](int number) const {
        return {pool_.data() + starts_[number], pool_.data() + starts_[number + 1]};
    }

    int find(const Ints& sequence) const { return numbers_.find(key(sequence)); }

    int number(const Ints& sequence) {
        const int number = numbers_.number(key(sequence));
        if (number == size()) {
            pool_.insert(pool_.end(), sequence.begin(), sequence.end());
            starts_.push_back(pool_.size());
        }
        return number;
    }

private:
    Table<uint32_t> numbers_;
    Ints pool_;
    std::vector<size_t> starts_{0};

    // A sequence's hash or, if another sequence has taken that, the next free value.
    uint32_t key(const Ints& sequence) const {
        uint64_t hash = sequence.size();
        for (int value : sequence) hash = mix(hash, value);
        for (uint32_t key = hash >> 32;; ++key) {
            const int number = numbers_.find(key);
            if (number == NONE) return key;
            const Span<int> found = (*this)[number];
            if (std::equal(found.begin(), found.end(), sequence.begin(), sequence.end())) return key;
        }
    }
};

}  // namespace treegraft::chart
