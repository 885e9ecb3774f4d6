// The routines for any CPU, in loops that compilers turn into their own vector instructions.
#include <math.h>
#include <string.h>

#include "routines.h"

namespace treegraft::tagger {
namespace {

struct Floats {
    float lanes[LANES];
};
constexpr int FLOATS_AT_ONCE = 4;

template <class Lane>
inline Floats each(Lane lane) {
    Floats out;
    for (int i = 0; i < LANES; ++i) out.lanes[i] = lane(i);
    return out;
}

inline uint32_t bits_of(float x) {
    uint32_t bits;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

inline float larger(float a, float b) { return a > b ? a : b; }

inline Floats all(float x) { return each([=](int) { return x; }); }
inline Floats load(const float* from) { return each([=](int i) { return from[i]; }); }
inline void store(float* to, Floats x) { memcpy(to, x.lanes, sizeof x.lanes); }
inline Floats operator+(Floats a, Floats b) { return each([&](int i) { return a.lanes[i] + b.lanes[i]; }); }
inline Floats operator-(Floats a, Floats b) { return each([&](int i) { return a.lanes[i] - b.lanes[i]; }); }
inline Floats operator*(Floats a, Floats b) { return each([&](int i) { return a.lanes[i] * b.lanes[i]; }); }
inline Floats operator/(Floats a, Floats b) { return each([&](int i) { return a.lanes[i] / b.lanes[i]; }); }
inline Floats max(Floats a, Floats b) { return each([&](int i) { return larger(a.lanes[i], b.lanes[i]); }); }
inline Floats min(Floats a, Floats b) {
    return each([&](int i) { return a.lanes[i] < b.lanes[i] ? a.lanes[i] : b.lanes[i]; });
}
template <int DISTANCE>
inline Floats swapped(Floats x) {
    return each([&](int i) { return x.lanes[i ^ DISTANCE]; });
}
template <int DISTANCE>
inline Floats blended(Floats a, Floats b) {
    return each([&](int i) { return i & DISTANCE ? b.lanes[i] : a.lanes[i]; });
}
inline Floats one_if_greater(Floats a, Floats b) {
    return each([&](int i) { return a.lanes[i] > b.lanes[i] ? 1.f : 0.f; });
}

inline uint32_t bits_at_least(Floats a, Floats b) {
    uint32_t bits = 0;
    for (int i = 0; i < LANES; ++i) bits |= uint32_t{a.lanes[i] >= b.lanes[i]} << i;
    return bits;
}

inline int lowest_bit(uint64_t bits) {
    int place = 0;
    for (; !(bits & 0xff); bits >>= 8) place += 8;
    for (; !(bits & 1); bits >>= 1) ++place;
    return place;
}

// Folds the upper half onto the lower until one lane is left, as vector instructions do.
template <class Join>
inline float fold(Floats x, Join join) {
    for (int half = LANES / 2; half; half /= 2)
        for (int i = 0; i < half; ++i) x.lanes[i] = join(x.lanes[i], x.lanes[i + half]);
    return x.lanes[0];
}

inline float total(Floats x) { return fold(x, [](float a, float b) { return a + b; }); }
inline float greatest(Floats x) { return fold(x, [](float a, float b) { return larger(a, b); }); }

inline Floats low_bits_as_exponent(Floats x) {
    uint32_t bits[LANES];
    for (int i = 0; i < LANES; ++i) bits[i] = bits_of(x.lanes[i]) << 23;
    memcpy(x.lanes, bits, sizeof bits);
    return x;
}

inline void store_low_bytes(uint8_t* to, Floats x) {
    for (int i = 0; i < LANES; ++i) to[i] = static_cast<uint8_t>(bits_of(x.lanes[i]));
}

inline void store_low_shorts(std::byte* to, Floats x) {
    uint16_t shorts[LANES];
    for (int i = 0; i < LANES; ++i) shorts[i] = static_cast<uint16_t>(bits_of(x.lanes[i]));
    memcpy(to, shorts, sizeof shorts);
}

inline Floats load_shorts(const std::byte* from) {
    int16_t shorts[LANES];
    memcpy(shorts, from, sizeof shorts);
    return each([&](int i) { return static_cast<float>(shorts[i]); });
}

// Compilers know a dot product of 16-bit integers when they see one, so both sides are widened.
size_t packed_bytes(int inputs, int outputs) { return sizeof(int16_t) * inputs * outputs; }

void pack(const int8_t* weights, int inputs, int outputs, std::byte* packed) {
    int16_t* wide = reinterpret_cast<int16_t*>(packed);
    for (ptrdiff_t i = 0; i < ptrdiff_t{inputs} * outputs; ++i) wide[i] = weights[i];
}

template <int ROWS>
void multiply_rows(const Product& p, int first, int16_t* input) {
    constexpr int COLUMNS = 4;
    const ptrdiff_t inputs = p.inputs / LANES * LANES;  // as it was, but now the compiler knows it
    for (ptrdiff_t k = 0; k < ROWS * inputs; ++k) input[k] = p.input[first * inputs + k] - BYTE_ZERO;
    for (int column = 0; column < p.outputs; column += COLUMNS) {
        const int16_t* weights = reinterpret_cast<const int16_t*>(p.weights) + column * inputs;
        int32_t sums[ROWS][COLUMNS] = {};
        for (ptrdiff_t k = 0; k < inputs; ++k)
            for (int r = 0; r < ROWS; ++r)
                for (int c = 0; c < COLUMNS; ++c) sums[r][c] += input[r * inputs + k] * weights[c * inputs + k];
        for (int r = 0, row = first; r < ROWS; ++r, ++row) {
            float out[COLUMNS];
            for (int c = 0; c < COLUMNS; ++c)
                out[c] = p.base.data[row * p.base.stride + column + c] +
                         static_cast<float>(sums[r][c]) * p.weight_scales[column + c] * p.input_scales[row];
            memcpy(p.out.data + row * p.out.stride + column, out, sizeof out);
        }
    }
}

void multiply(const Product& p) {
    int16_t* input = new int16_t[2 * p.inputs];
    int row = 0;
    for (; row + 2 <= p.rows; row += 2) multiply_rows<2>(p, row, input);
    if (row < p.rows) multiply_rows<1>(p, row, input);
    delete[] input;
}

#include "float_routines.h"

}  // namespace

const Routines portable_routines = routines_named("portable");

}  // namespace treegraft::tagger
