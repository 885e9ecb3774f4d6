// The routines for AVX-VNNI: the dot products of VNNI, in registers of 256 bits.
#include <immintrin.h>
#include <math.h>
#include <string.h>

#include "routines.h"

namespace treegraft::tagger {
namespace {

#include "tiles.h"
#include "vnni_panels.h"
#include "x86.h"
#include "avx_floats.h"

// In assembly for the reason given in vnni.cpp. Without {vex} it would be AVX-512's encoding.
inline void add_products(__m256i& sum, __m256i input, __m256i weights) {
    asm("%{vex%} vpdpbusd %2, %1, %0" : "+x"(sum) : "x"(input), "x"(weights));
}

template <int ROWS>
struct Tile {
    static void run(int first, const Product& p, int column) {
        constexpr int HALF = STEP_BYTES / 2;
        const ptrdiff_t inputs = p.inputs;
        const std::byte* step = p.weights + column / LANES * panel_bytes(p.inputs);
        const uint8_t* input = p.input + first * inputs;
        __m256i sums[ROWS][2];
#pragma GCC unroll 6
        for (int r = 0; r < ROWS; ++r) sums[r][0] = load_integers(step), sums[r][1] = load_integers(step + HALF);
        const uint8_t* const end = input + inputs;
        do {
            step += STEP_BYTES;
            const __m256i low = load_integers(step), high = load_integers(step + HALF);
#pragma GCC unroll 6
            for (int r = 0; r < ROWS; ++r) {
                const __m256i bytes = _mm256_set1_epi32(step_of(input + r * inputs));
                add_products(sums[r][0], bytes, low);
                add_products(sums[r][1], bytes, high);
            }
        } while ((input += STEP) < end);
        const Product q = p;  // a copy, which the stores below cannot be thought to change
#pragma GCC unroll 6
        for (int r = 0; r < ROWS; ++r) finish(q, first + r, column, sums[r][0], sums[r][1]);
    }
};

void multiply(const Product& p) {
    for (int column = 0; column < p.outputs; column += LANES) for_row_tiles<Tile>(p.rows, p, column);
}

#include "float_routines.h"

}  // namespace

const Routines avx_vnni_routines = routines_named("avx-vnni");

}  // namespace treegraft::tagger
