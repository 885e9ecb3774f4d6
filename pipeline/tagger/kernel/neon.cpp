// The routines for 64-bit ARM with dot products, which every Apple CPU for the Mac has.
#include <arm_neon.h>
#include <math.h>
#include <string.h>

#include "routines.h"

namespace treegraft::tagger {
namespace {

#include "tiles.h"

constexpr int QUARTERS = LANES / 4;

struct Floats {
    float32x4_t quarters[QUARTERS];
};
constexpr int FLOATS_AT_ONCE = 4;

template <class Quarter>
[[gnu::always_inline]] inline Floats each(Quarter quarter) {
    return {{quarter(0), quarter(1), quarter(2), quarter(3)}};
}

// ARM's own maximum and minimum treat NaN and -0 otherwise than x86's.
inline float32x4_t larger(float32x4_t a, float32x4_t b) { return vbslq_f32(vcgtq_f32(a, b), a, b); }
inline float32x4_t smaller(float32x4_t a, float32x4_t b) { return vbslq_f32(vcltq_f32(a, b), a, b); }

inline Floats all(float x) { return each([=](int) { return vdupq_n_f32(x); }); }
inline Floats load(const float* from) { return each([=](int i) { return vld1q_f32(from + 4 * i); }); }
inline void store(float* to, Floats x) {
#pragma GCC unroll 4
    for (int i = 0; i < QUARTERS; ++i) vst1q_f32(to + 4 * i, x.quarters[i]);
}
inline Floats operator+(Floats a, Floats b) { return each([&](int i) { return vaddq_f32(a.quarters[i], b.quarters[i]); }); }
inline Floats operator-(Floats a, Floats b) { return each([&](int i) { return vsubq_f32(a.quarters[i], b.quarters[i]); }); }
inline Floats operator*(Floats a, Floats b) { return each([&](int i) { return vmulq_f32(a.quarters[i], b.quarters[i]); }); }
inline Floats operator/(Floats a, Floats b) { return each([&](int i) { return vdivq_f32(a.quarters[i], b.quarters[i]); }); }
inline Floats max(Floats a, Floats b) { return each([&](int i) { return larger(a.quarters[i], b.quarters[i]); }); }
inline Floats min(Floats a, Floats b) { return each([&](int i) { return smaller(a.quarters[i], b.quarters[i]); }); }

template <int DISTANCE>
inline Floats swapped(Floats x) {
    if constexpr (DISTANCE == 1) return each([&](int i) { return vrev64q_f32(x.quarters[i]); });
    if constexpr (DISTANCE == 2) return each([&](int i) { return vextq_f32(x.quarters[i], x.quarters[i], 2); });
    return each([&](int i) { return x.quarters[i ^ DISTANCE / 4]; });
}

template <int DISTANCE>
inline Floats blended(Floats a, Floats b) {
    if constexpr (DISTANCE >= 4) return each([&](int i) { return i & DISTANCE / 4 ? b.quarters[i] : a.quarters[i]; });
    const uint32x4_t mask = {0, DISTANCE == 1 ? ~0u : 0, DISTANCE == 2 ? ~0u : 0, ~0u};
    return each([&](int i) { return vbslq_f32(mask, b.quarters[i], a.quarters[i]); });
}

inline Floats one_if_greater(Floats a, Floats b) {
    return each([&](int i) { return vbslq_f32(vcgtq_f32(a.quarters[i], b.quarters[i]), vdupq_n_f32(1.f), vdupq_n_f32(0.f)); });
}

inline uint32_t bits_at_least(Floats a, Floats b) {
    const auto bits = [&](int i) {
        const uint32x4_t places = {1u << 4 * i, 2u << 4 * i, 4u << 4 * i, 8u << 4 * i};
        return vandq_u32(vcgeq_f32(a.quarters[i], b.quarters[i]), places);
    };
    return vaddvq_u32(vorrq_u32(vorrq_u32(bits(0), bits(1)), vorrq_u32(bits(2), bits(3))));
}

// Folds the upper half onto the lower until one lane is left, in the order of the other sets.
template <class Join>
inline float fold(Floats x, Join join) {
    float32x4_t y = join(join(x.quarters[0], x.quarters[2]), join(x.quarters[1], x.quarters[3]));
    y = join(y, vextq_f32(y, y, 2));
    return vgetq_lane_f32(join(y, vrev64q_f32(y)), 0);
}

inline float total(Floats x) { return fold(x, [](float32x4_t a, float32x4_t b) { return vaddq_f32(a, b); }); }
inline float greatest(Floats x) { return fold(x, [](float32x4_t a, float32x4_t b) { return larger(a, b); }); }

inline Floats low_bits_as_exponent(Floats x) {
    return each([&](int i) { return vreinterpretq_f32_u32(vshlq_n_u32(vreinterpretq_u32_f32(x.quarters[i]), 23)); });
}

inline uint8x16_t low_shorts(Floats x, int half) {
    return vreinterpretq_u8_u16(
        vuzp1q_u16(vreinterpretq_u16_f32(x.quarters[2 * half]), vreinterpretq_u16_f32(x.quarters[2 * half + 1])));
}

inline void store_low_bytes(uint8_t* to, Floats x) { vst1q_u8(to, vuzp1q_u8(low_shorts(x, 0), low_shorts(x, 1))); }

inline void store_low_shorts(std::byte* to, Floats x) {
    vst1q_u8(reinterpret_cast<uint8_t*>(to), low_shorts(x, 0));
    vst1q_u8(reinterpret_cast<uint8_t*>(to) + 16, low_shorts(x, 1));
}

inline Floats load_shorts(const std::byte* from) {
    const uint8_t* const bytes = reinterpret_cast<const uint8_t*>(from);
    return each([=](int i) { return vcvtq_f32_s32(vmovl_s16(vreinterpret_s16_u8(vld1_u8(bytes + 8 * i)))); });
}

// ARM multiplies signed bytes by signed ones, so a panel is its steps and nothing else.
size_t packed_bytes(int inputs, int outputs) { return static_cast<size_t>(inputs) * outputs; }

void pack(const int8_t* weights, int inputs, int outputs, std::byte* packed) {
    for (int column = 0; column < outputs; column += LANES)
        for (int k = 0; k < inputs; k += STEP, packed += STEP_BYTES) pack_step(weights + ptrdiff_t{column} * inputs + k, inputs, packed);
}

// A register of inputs holds four steps; this adds the products of one of them.
template <int PLACE, int ROWS>
[[gnu::always_inline]] inline void add_step(const int8x16_t (&bytes)[ROWS], const int8_t* steps, int32x4_t (&sums)[ROWS][QUARTERS]) {
#pragma GCC unroll 4
    for (int i = 0; i < QUARTERS; ++i) {
        const int8x16_t weights = vld1q_s8(steps + PLACE * STEP_BYTES + 16 * i);
#pragma GCC unroll 4
        for (int r = 0; r < ROWS; ++r) sums[r][i] = vdotq_laneq_s32(sums[r][i], weights, bytes[r], PLACE);
    }
}

template <int ROWS>
struct Tile {
    static void run(int first, const Product& p, int column) {
        const ptrdiff_t inputs = p.inputs;
        const int8_t* steps = reinterpret_cast<const int8_t*>(p.weights) + column * inputs;
        const uint8_t* const input = p.input + first * inputs;
        int32x4_t sums[ROWS][QUARTERS];
#pragma GCC unroll 16
        for (int i = 0; i < ROWS * QUARTERS; ++i) sums[i / QUARTERS][i % QUARTERS] = vdupq_n_s32(0);
        for (ptrdiff_t k = 0; k < inputs; k += LANES, steps += LANES * LANES) {
            int8x16_t bytes[ROWS];
#pragma GCC unroll 4
            for (int r = 0; r < ROWS; ++r) bytes[r] = vreinterpretq_s8_u8(vsubq_u8(vld1q_u8(input + r * inputs + k), vdupq_n_u8(BYTE_ZERO)));
            add_step<0>(bytes, steps, sums);
            add_step<1>(bytes, steps, sums);
            add_step<2>(bytes, steps, sums);
            add_step<3>(bytes, steps, sums);
        }
        const Product q = p;  // a copy, which the stores below cannot be thought to change
#pragma GCC unroll 4
        for (int r = 0; r < ROWS; ++r) {
            const int row = first + r;
            const Floats sum{{vcvtq_f32_s32(sums[r][0]), vcvtq_f32_s32(sums[r][1]), vcvtq_f32_s32(sums[r][2]), vcvtq_f32_s32(sums[r][3])}};
            store(q.out.data + row * q.out.stride + column,
                  load(q.base.data + row * q.base.stride + column) + sum * load(q.weight_scales + column) * all(q.input_scales[row]));
        }
    }
};

// Four rows take 16 registers for their sums, which leaves enough for their inputs and the weights.
void multiply(const Product& p) {
    for (int column = 0; column < p.outputs; column += LANES) for_row_tiles<Tile, 4>(p.rows, p, column);
}

#include "float_routines.h"

}  // namespace

const Routines neon_routines = routines_named("neon");

}  // namespace treegraft::tagger
