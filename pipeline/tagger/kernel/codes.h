// A word's "code" is what an encoder is given of it: one float, a scale, and then 16-bit integers.
#pragma once

#include "arrays.h"

namespace treegraft::tagger {

constexpr size_t code_bytes(int width) { return sizeof(float) + sizeof(int16_t) * width; }

inline void write_code(const Routines& routines, const float* values, int width, std::byte* code) {
    const float scale = routines.to_shorts(values, width, code + sizeof scale);
    std::memcpy(code, &scale, sizeof scale);
}

// Reads `width` values, from the one at `first` on.
inline void read_code(const Routines& routines, const std::byte* code, int first, int width, float* out) {
    float scale;
    std::memcpy(&scale, code, sizeof scale);
    routines.from_shorts(code + code_bytes(first), width, scale, out);
}

}  // namespace treegraft::tagger
