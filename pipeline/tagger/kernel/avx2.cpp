// The routines for AVX2.
#include <immintrin.h>
#include <math.h>
#include <string.h>

#include "routines.h"

namespace treegraft::tagger {
namespace {

#include "tiles.h"
#include "x86.h"
#include "avx_floats.h"

// The usual 8-bit product on AVX2 takes two multiplying instructions: one for the bytes, and one to
// widen its 16-bit results. Here a whole run (see RUN) is added up before it is widened. The sums
// may wrap around on the way, but they start from minus what BYTE_ZERO will add, and the limits on
// the weights make the end result fit. A panel is, for each run, those starts and then its steps.
constexpr int HALF = STEP_BYTES / 2;

inline ptrdiff_t panel_bytes(int inputs) { return STEP_BYTES * ((inputs + RUN - 1) / RUN + inputs / STEP); }

size_t packed_bytes(int inputs, int outputs) { return panel_bytes(inputs) * (outputs / LANES); }

void pack(const int8_t* weights, int inputs, int outputs, std::byte* packed) {
    std::byte* starts = nullptr;
    for (int column = 0; column < outputs; column += LANES)
        for (int k = 0; k < inputs; k += STEP, packed += STEP_BYTES) {
            if (k % RUN == 0) {
                memset(starts = packed, 0, STEP_BYTES);
                packed += STEP_BYTES;
            }
            pack_step(weights + ptrdiff_t{column} * inputs + k, inputs, packed);
            for (int half = 0; half < STEP_BYTES; half += HALF) {
                const __m256i offsets = _mm256_maddubs_epi16(_mm256_set1_epi8(char(BYTE_ZERO)), load_integers(packed + half));
                store_integers(starts + half, _mm256_sub_epi16(load_integers(starts + half), offsets));
            }
        }
}

// In assembly because a tile needs all 16 registers, and compilers spill some if left to reorder it.
inline void add_products(__m256i& sum, __m256i input, __m256i weights) {
    __m256i products;
    asm volatile("vpmaddubsw %3, %2, %1\n\tvpaddw %1, %0, %0" : "+x"(sum), "=&x"(products) : "x"(input), "x"(weights));
}

// The registers are for the 16-bit sums.
template <class T>
inline void keep_in_memory(T& values) {
    asm("" : "+m"(values));
}

// Adds a run of so many steps to a tile's totals, and moves `input` and `weights` past it.
template <int ROWS, int STEPS>
[[gnu::always_inline]] inline void add_run(const uint8_t*& input, ptrdiff_t stride, const std::byte*& weights,
                                           __m256i (&totals)[ROWS][2]) {
    __m256i sums[ROWS][2];
#pragma GCC unroll 6
    for (int r = 0; r < ROWS; ++r) sums[r][0] = load_integers(weights), sums[r][1] = load_integers(weights + HALF);
#pragma GCC unroll 8
    for (int step = 0; step < STEPS; ++step) {
        weights += STEP_BYTES;
        const __m256i low = load_integers(weights), high = load_integers(weights + HALF);
#pragma GCC unroll 6
        for (int r = 0; r < ROWS; ++r) {
            const __m256i bytes = _mm256_set1_epi32(step_of(input + r * stride + step * STEP));
            add_products(sums[r][0], bytes, low);
            add_products(sums[r][1], bytes, high);
        }
    }
    weights += STEP_BYTES, input += STEPS * STEP;
#pragma GCC unroll 12
    for (int i = 0; i < 2 * ROWS; ++i) {
        __m256i& total = totals[i / 2][i % 2];
        total = _mm256_add_epi32(total, _mm256_madd_epi16(sums[i / 2][i % 2], _mm256_set1_epi16(1)));
    }
    keep_in_memory(totals);
}

template <int ROWS>
struct Tile {
    static void run(int first, const Product& p, int column) {
        const ptrdiff_t inputs = p.inputs;
        const std::byte* weights = p.weights + column / LANES * panel_bytes(p.inputs);
        const uint8_t* input = p.input + first * inputs;
        __m256i totals[ROWS][2];
#pragma GCC unroll 6
        for (int r = 0; r < ROWS; ++r) totals[r][0] = totals[r][1] = _mm256_setzero_si256();
        keep_in_memory(totals);
        for (ptrdiff_t runs = inputs / RUN; runs; --runs) add_run<ROWS, RUN / STEP>(input, inputs, weights, totals);
        static_assert(RUN == 2 * LANES);
        if (inputs % RUN) add_run<ROWS, LANES / STEP>(input, inputs, weights, totals);
        const Product q = p;  // a copy, which the stores below cannot be thought to change
#pragma GCC unroll 6
        for (int r = 0; r < ROWS; ++r) finish(q, first + r, column, totals[r][0], totals[r][1]);
    }
};

void multiply(const Product& p) {
    for (int column = 0; column < p.outputs; column += LANES) for_row_tiles<Tile>(p.rows, p, column);
}

#include "float_routines.h"

}  // namespace

const Routines avx2_routines = routines_named("avx2");

}  // namespace treegraft::tagger
