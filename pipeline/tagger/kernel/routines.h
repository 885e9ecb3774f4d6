// The inner loops, of which there is one set for each family of vector instructions.
//
// All sets give the same bits. Integer sums are exact, and floats go through the same operations
// in the same order, LANES at a time, with no fused multiply-add.
#pragma once

#include <cstddef>
#include <cstdint>

namespace treegraft::tagger {

// Every row of activations, weights or scores is padded to a multiple of this.
constexpr int LANES = 16;

// An activation is an integer in [-127, 127], stored as a byte with this added: x86 multiplies
// unsigned bytes by signed ones.
constexpr int BYTE_ZERO = 128;
constexpr int BYTE_LIMIT = 127;

// AVX2 is fastest when it adds products up in 16 bits. Of each RUN inputs, one such sum takes
// inputs 0, 1, 4, 5, ... and another 2, 3, 6, 7, ... So that nothing overflows, the magnitudes of
// a sum's weights total at most RUN_LIMIT, and those of inputs 2i and 2i + 1 at most PAIR_LIMIT.
constexpr int RUN = 32;
constexpr int RUN_LIMIT = INT16_MAX / BYTE_LIMIT;
constexpr int PAIR_LIMIT = INT16_MAX / UINT8_MAX;

// The largest power of two, up to 256, that divides a width.
static constexpr int rotated_size(int width) { return (width | 256) & -(width | 256); }

// Rows that lie `stride` elements apart.
template <class T>
struct Rows {
    T* data;
    ptrdiff_t stride;
};

// out[r][c] = base[r][c] + (sum over k of input[r][k] * weight[c][k]) * weight_scales[c] * input_scales[r]
struct Product {
    int rows, inputs, outputs;
    const uint8_t* input;  // rows x inputs
    const float* input_scales;
    const std::byte* weights;  // as `pack` left them
    const float* weight_scales;
    Rows<const float> base;  // may be `out`; a bias has stride 0
    Rows<float> out;
};

// out[r] = sum over j < count of weights[r][j] * values[j], in floats.
struct Combination {
    int rows, count, width;
    Rows<const float> weights, values;
    Rows<float> out;
};

struct Routines {
    const char* name;

    // Lays out outputs x inputs weights for `multiply`.
    size_t (*packed_bytes)(int inputs, int outputs);
    void (*pack)(const int8_t* weights, int inputs, int outputs, std::byte* packed);
    void (*multiply)(const Product&);

    void (*combine)(const Combination&);
    // out[c][r] = values[r][c], with zeros in the padding after `rows`
    void (*transpose)(int rows, int width, Rows<const float> values, Rows<float> out);
    float (*dot)(const float* left, const float* right, int width);
    // Rounds a row to integers that span their range, and returns the scale that undoes it.
    float (*to_bytes)(const float* row, int width, uint8_t* out);
    float (*to_shorts)(const float* row, int width, std::byte* out);
    void (*from_shorts)(const std::byte* row, int width, float scale, float* out);
    // One step of an LSTM for one sentence. `gates` has four parts of `width`.
    void (*advance)(const float* gates, int width, float* cells, uint8_t* hidden, float* residual);
    // out = row * size / sqrt(mean of the squares of its `count` real entries)
    void (*normalize)(const float* row, int width, int count, float size, float* out);
    // row = (row - mean) / sqrt(variance + epsilon) * gains + offsets, over its `count` real entries
    void (*standardize)(float* row, int width, int count, float epsilon, const float* gains, const float* offsets);
    // out = H ((row - centre) * factors), where H is Hadamard's matrix on each block of rotated_size(width)
    void (*rotate)(const float* row, int width, const float* centre, const float* factors, float* out);
    // row = row * P(X < row), for a standard normal X
    void (*gelu)(float* row, int width);
    // row = max(row, slope * row)
    void (*rectify)(float* row, int width, float slope);
    // row = softmax(row); padding must hold a very low score.
    void (*softmax)(float* row, int width);
    float (*maximum)(const float* row, int width);
    // out[i] = the greatest of row[i], row[i + piles], ...; `piles` is padded, and at most `width`.
    void (*pile_maxima)(const float* row, int width, int piles, float* out);
    // Lists the places where row >= floor, and returns how many there are.
    int (*find_at_least)(const float* row, int width, float floor, int32_t* places);
    // For each of `count` values, how many of the others are greater.
    void (*rank)(const float* values, int count, float* ranks);
};

// A build has only those of its kind of CPU; see instruction_sets.h.
extern const Routines portable_routines, avx2_routines, avx_vnni_routines, vnni_routines, neon_routines;

}  // namespace treegraft::tagger
