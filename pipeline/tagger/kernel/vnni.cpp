// The routines for AVX-512 with VNNI.
#include <immintrin.h>
#include <math.h>
#include <string.h>

#include "routines.h"

namespace treegraft::tagger {
namespace {

#include "tiles.h"
#include "vnni_panels.h"
#include "x86.h"

using Floats = __m512;
constexpr int FLOATS_AT_ONCE = 16;

inline Floats all(float x) { return _mm512_set1_ps(x); }
inline Floats load(const float* from) { return _mm512_loadu_ps(from); }
inline void store(float* to, Floats x) { _mm512_storeu_ps(to, x); }
inline Floats max(Floats a, Floats b) { return _mm512_max_ps(a, b); }
inline Floats min(Floats a, Floats b) { return _mm512_min_ps(a, b); }
template <int DISTANCE>
inline Floats swapped(Floats x) {
    constexpr int ORDER = DISTANCE == 1 || DISTANCE == 4 ? _MM_SHUFFLE(2, 3, 0, 1) : _MM_SHUFFLE(1, 0, 3, 2);
    return DISTANCE < 4 ? _mm512_permute_ps(x, ORDER) : _mm512_shuffle_f32x4(x, x, ORDER);
}
template <int DISTANCE>
inline Floats blended(Floats a, Floats b) {
    return _mm512_mask_blend_ps(DISTANCE == 1 ? 0xaaaa : DISTANCE == 2 ? 0xcccc : DISTANCE == 4 ? 0xf0f0 : 0xff00, a, b);
}
inline Floats one_if_greater(Floats a, Floats b) {
    return _mm512_maskz_mov_ps(_mm512_cmp_ps_mask(a, b, _CMP_GT_OQ), all(1.f));
}
inline uint32_t bits_at_least(Floats a, Floats b) { return _mm512_cmp_ps_mask(a, b, _CMP_GE_OQ); }
inline float total(Floats x) { return total(_mm256_add_ps(_mm512_castps512_ps256(x), _mm512_extractf32x8_ps(x, 1))); }
inline float greatest(Floats x) {
    return greatest(_mm256_max_ps(_mm512_castps512_ps256(x), _mm512_extractf32x8_ps(x, 1)));
}
inline Floats low_bits_as_exponent(Floats x) { return _mm512_castsi512_ps(_mm512_slli_epi32(_mm512_castps_si512(x), 23)); }
inline void store_low_bytes(uint8_t* to, Floats x) {
    _mm_storeu_si128(reinterpret_cast<__m128i*>(to), _mm512_cvtepi32_epi8(_mm512_castps_si512(x)));
}
inline void store_low_shorts(std::byte* to, Floats x) {
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(to), _mm512_cvtepi32_epi16(_mm512_castps_si512(x)));
}
inline Floats load_shorts(const std::byte* from) {
    return _mm512_cvtepi32_ps(_mm512_cvtepi16_epi32(_mm256_loadu_si256(reinterpret_cast<const __m256i*>(from))));
}

// In assembly because GCC copies the sum to another register and back around the intrinsic.
inline void add_products(__m512i& sum, __m512i input, __m512i weights) {
    asm("vpdpbusd %2, %1, %0" : "+v"(sum) : "v"(input), "v"(weights));
}

template <int PANELS>
struct Panels {
    template <int ROWS>
    struct Tile {
        static void run(int first, const Product& p, int column) {
            const ptrdiff_t inputs = p.inputs, panel = panel_bytes(p.inputs);
            const std::byte* step = p.weights + column / LANES * panel;
            const uint8_t* input = p.input + first * inputs;
            __m512i sums[ROWS][PANELS], weights[PANELS];
#pragma GCC unroll 24
            for (int i = 0; i < ROWS * PANELS; ++i) sums[i / PANELS][i % PANELS] = _mm512_loadu_si512(step + i % PANELS * panel);
            const uint8_t* const end = input + inputs;
            // Each tile fetches a panel of the next columns, so that their first tile need not wait for memory.
            const uintptr_t ahead = (PANELS + first / 6 % PANELS) * panel;
            do {
                step += STEP_BYTES;
                __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<uintptr_t>(step) + ahead), 0, 2);
#pragma GCC unroll 4
                for (int c = 0; c < PANELS; ++c) weights[c] = _mm512_loadu_si512(step + c * panel);
#pragma GCC unroll 6
                for (int r = 0; r < ROWS; ++r) {
                    const __m512i bytes = _mm512_set1_epi32(step_of(input + r * inputs));
#pragma GCC unroll 4
                    for (int c = 0; c < PANELS; ++c) add_products(sums[r][c], bytes, weights[c]);
                }
            } while ((input += STEP) < end);
            const Product q = p;  // a copy, which the stores below cannot be thought to change
#pragma GCC unroll 24
            for (int i = 0; i < ROWS * PANELS; ++i) {
                const int row = first + i / PANELS, place = column + i % PANELS * LANES;
                const Floats sum = _mm512_cvtepi32_ps(sums[i / PANELS][i % PANELS]);
                store(q.out.data + row * q.out.stride + place,
                      load(q.base.data + row * q.base.stride + place) +
                          sum * load(q.weight_scales + place) * all(q.input_scales[row]));
            }
        }
    };
};

void multiply(const Product& p) {
    int column = 0;
    for (; column + 4 * LANES <= p.outputs; column += 4 * LANES) for_row_tiles<Panels<4>::Tile>(p.rows, p, column);
    for (; column + 2 * LANES <= p.outputs; column += 2 * LANES) for_row_tiles<Panels<2>::Tile>(p.rows, p, column);
    if (column < p.outputs) for_row_tiles<Panels<1>::Tile>(p.rows, p, column);
}

#include "float_routines.h"

}  // namespace

const Routines vnni_routines = routines_named("vnni");

}  // namespace treegraft::tagger
