// The hash table of both search kernels.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <type_traits>
#include <utility>
#include <vector>

namespace treegraft {

constexpr int NONE = -1;

// Fibonacci hashing (Knuth): the factor is 2^64 over the golden ratio, and the high bits are the hash.
inline uint64_t mix(uint64_t hash, uint64_t word) { return (hash ^ hash >> 32 ^ word) * 0x9E3779B97F4A7C15u; }

// A hash table from small keys to integers other than NONE, with open addressing.
template <class Key>
class Table {
    static_assert(std::has_unique_object_representations_v<Key> && sizeof(Key) % sizeof(uint32_t) == 0);

public:
    int size() const { return size_; }

    int find(Key key) const { return size_ ? slots_[place(key)].value : NONE; }

    // The value of a key, which becomes `value` if it had none.
    int insert(Key key, int value) {
        if (2 * size_t(size_) >= slots_.size()) reserve(size_ + 1);
        Slot& slot = slots_[place(key)];
        if (slot.value == NONE) slot = {key, value}, ++size_;
        return slot.value;
    }

    int number(Key key) { return insert(key, size_); }

    // Empties the table, and leaves room for so many keys. Its memory is kept.
    void clear(int keys) {
        bits_ = bits_for(keys), size_ = 0;
        slots_.assign(size_t{1} << bits_, Slot{});
    }

    int64_t bytes() const { return slots_.size() * sizeof(Slot); }

    // Makes room for so many keys, with half of the slots left free.
    void reserve(int keys) {
        const int bits = std::max(bits_, bits_for(keys));
        if (size_t{1} << bits == slots_.size()) return;
        const std::vector<Slot> old = std::exchange(slots_, std::vector<Slot>(size_t{1} << bits));
        bits_ = bits;
        for (const Slot& slot : old)
            if (slot.value != NONE) slots_[place(slot.key)] = slot;
    }

private:
    struct Slot {
        Key key{};
        int value = NONE;
    };

    std::vector<Slot> slots_;
    int size_ = 0, bits_ = 0;

    static int bits_for(int keys) {
        int bits = 4;
        while (size_t{1} << bits < 2 * size_t(keys)) ++bits;
        return bits;
    }

    size_t place(Key key) const {
        using Word = std::conditional_t<sizeof(Key) % sizeof(uint64_t) == 0, uint64_t, uint32_t>;
        Word words[sizeof(Key) / sizeof(Word)];
        std::memcpy(words, &key, sizeof(Key));
        uint64_t hash = 0;
        for (Word word : words) hash = mix(hash, word);
        size_t at = hash >> (64 - bits_);
        while (slots_[at].value != NONE && std::memcmp(&slots_[at].key, &key, sizeof(Key)))
            at = (at + 1) & (slots_.size() - 1);
        return at;
    }
};

}  // namespace treegraft
