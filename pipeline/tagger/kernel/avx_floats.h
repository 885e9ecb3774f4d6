// Floats in two registers of 256 bits, for AVX2 and AVX-VNNI. Included inside their anonymous namespaces.

struct Floats {
    __m256 low, high;
};
constexpr int FLOATS_AT_ONCE = 4;

inline __m256i load_integers(const std::byte* from) { return _mm256_loadu_si256(reinterpret_cast<const __m256i*>(from)); }
inline void store_integers(std::byte* to, __m256i x) { _mm256_storeu_si256(reinterpret_cast<__m256i*>(to), x); }

inline Floats all(float x) { return {_mm256_set1_ps(x), _mm256_set1_ps(x)}; }
inline Floats load(const float* from) { return {_mm256_loadu_ps(from), _mm256_loadu_ps(from + 8)}; }
inline void store(float* to, Floats x) { _mm256_storeu_ps(to, x.low), _mm256_storeu_ps(to + 8, x.high); }
inline Floats operator+(Floats a, Floats b) { return {a.low + b.low, a.high + b.high}; }
inline Floats operator-(Floats a, Floats b) { return {a.low - b.low, a.high - b.high}; }
inline Floats operator*(Floats a, Floats b) { return {a.low * b.low, a.high * b.high}; }
inline Floats operator/(Floats a, Floats b) { return {a.low / b.low, a.high / b.high}; }
inline Floats max(Floats a, Floats b) { return {_mm256_max_ps(a.low, b.low), _mm256_max_ps(a.high, b.high)}; }
inline Floats min(Floats a, Floats b) { return {_mm256_min_ps(a.low, b.low), _mm256_min_ps(a.high, b.high)}; }
inline float total(Floats x) { return total(x.low + x.high); }
inline float greatest(Floats x) { return greatest(_mm256_max_ps(x.low, x.high)); }

template <int DISTANCE>
inline Floats swapped(Floats x) {
    if constexpr (DISTANCE == 8) return {x.high, x.low};
    if constexpr (DISTANCE == 4) return {_mm256_permute2f128_ps(x.low, x.low, 1), _mm256_permute2f128_ps(x.high, x.high, 1)};
    constexpr int ORDER = DISTANCE == 1 ? _MM_SHUFFLE(2, 3, 0, 1) : _MM_SHUFFLE(1, 0, 3, 2);
    return {_mm256_permute_ps(x.low, ORDER), _mm256_permute_ps(x.high, ORDER)};
}

template <int DISTANCE>
inline Floats blended(Floats a, Floats b) {
    if constexpr (DISTANCE == 8) return {a.low, b.high};
    constexpr int MASK = DISTANCE == 1 ? 0xaa : DISTANCE == 2 ? 0xcc : 0xf0;
    return {_mm256_blend_ps(a.low, b.low, MASK), _mm256_blend_ps(a.high, b.high, MASK)};
}

inline Floats one_if_greater(Floats a, Floats b) {
    const __m256 one = _mm256_set1_ps(1.f);
    return {_mm256_and_ps(_mm256_cmp_ps(a.low, b.low, _CMP_GT_OQ), one),
            _mm256_and_ps(_mm256_cmp_ps(a.high, b.high, _CMP_GT_OQ), one)};
}

inline uint32_t bits_at_least(Floats a, Floats b) {
    return _mm256_movemask_ps(_mm256_cmp_ps(a.low, b.low, _CMP_GE_OQ)) |
           _mm256_movemask_ps(_mm256_cmp_ps(a.high, b.high, _CMP_GE_OQ)) << 8;
}

inline Floats low_bits_as_exponent(Floats x) {
    const auto shifted = [](__m256 half) { return _mm256_castsi256_ps(_mm256_slli_epi32(_mm256_castps_si256(half), 23)); };
    return {shifted(x.low), shifted(x.high)};
}

inline __m256i low_shorts(Floats x) {
    const auto masked = [](__m256 half) { return _mm256_and_si256(_mm256_castps_si256(half), _mm256_set1_epi32(0xffff)); };
    // Packing works within halves of a register, which leaves its quarters in the order 0, 2, 1, 3.
    return _mm256_permute4x64_epi64(_mm256_packus_epi32(masked(x.low), masked(x.high)), _MM_SHUFFLE(3, 1, 2, 0));
}

inline void store_low_shorts(std::byte* to, Floats x) { store_integers(to, low_shorts(x)); }

inline void store_low_bytes(uint8_t* to, Floats x) {
    const __m256i shorts = low_shorts(x);
    _mm_storeu_si128(reinterpret_cast<__m128i*>(to),
                     _mm_packus_epi16(_mm256_castsi256_si128(shorts), _mm256_extracti128_si256(shorts, 1)));
}

inline Floats load_shorts(const std::byte* from) {
    const auto widened = [](const std::byte* half) {
        return _mm256_cvtepi32_ps(_mm256_cvtepi16_epi32(_mm_loadu_si128(reinterpret_cast<const __m128i*>(half))));
    };
    return {widened(from), widened(from + 16)};
}

// Writes a panel's outputs for one row, from the two halves of its sums.
inline void finish(const Product& p, int row, int column, __m256i low, __m256i high) {
    const Floats sum{_mm256_cvtepi32_ps(low), _mm256_cvtepi32_ps(high)};
    store(p.out.data + row * p.out.stride + column,
          load(p.base.data + row * p.base.stride + column) + sum * load(p.weight_scales + column) * all(p.input_scales[row]));
}
