// The routines on floats, written once over the type `Floats` of LANES numbers. Each instruction
// set's file defines that type and then includes this one, inside its anonymous namespace.
// No template of the standard library may be used here: the linker would keep one copy of it, and
// that could be the one with instructions that the CPU lacks.
// Of the operations on Floats, swapped<D>(x) gives each lane i the value of lane i ^ D, and
// blended<D>(a, b) gives it that of b if i & D, and else that of a. FLOATS_AT_ONCE of them
// fill half of the registers.

// Adding 1.5 * 2^23 to a small float rounds it, and leaves the integer in the lowest bits.
constexpr float ROUNDER = 12582912.f;

inline Floats clamp(Floats x, float limit) { return min(max(x, all(-limit)), all(limit)); }

// The minimax rational function of degrees 5 and 4 on [-5, 5]: within 5e-5, and never beyond 1.
inline Floats tanh(Floats x) {
    x = clamp(x, 5.f);
    const Floats square = x * x;
    const Floats above = (square * all(0.051817945f) + all(8.0482977f)) * square + all(79.105029f);
    const Floats below = (square + all(34.377936f)) * square + all(79.120053f);
    return x * above / below;
}

inline Floats sigmoid(Floats x) { return tanh(x * all(0.5f)) * all(0.5f) + all(0.5f); }

// For x <= 0: e^x = 2^n e^r with n = round(x / ln 2), and Taylor's series for the small rest r.
inline Floats exp(Floats x) {
    constexpr float LN_2 = 0.69314718f, EXPONENT_BIAS = 127;
    x = max(x, all(-40.f));  // keeps later products clear of denormals, which are slow
    const Floats rounded = x * all(1 / LN_2) + all(ROUNDER + EXPONENT_BIAS);
    const Floats rest = x - (rounded - all(ROUNDER + EXPONENT_BIAS)) * all(LN_2);
    constexpr float TERMS[] = {1 / 120.f, 1 / 24.f, 1 / 6.f, 1 / 2.f, 1.f, 1.f};
    Floats series = all(1 / 720.f);
    for (float term : TERMS) series = series * rest + all(term);
    return series * low_bits_as_exponent(rounded);
}

template <int ROWS, int VECTORS>
void combine_tile(const Combination& c, int first, int column) {
    const float* weights = c.weights.data + first * c.weights.stride;
    const float* values = c.values.data + column;
    Floats sums[ROWS * VECTORS];
#pragma GCC unroll 16
    for (Floats& sum : sums) sum = all(0.f);
    for (int j = 0; j < c.count; ++j, values += c.values.stride)
#pragma GCC unroll 16
        for (int i = 0; i < ROWS * VECTORS; ++i)
            sums[i] = sums[i] + all(weights[i / VECTORS * c.weights.stride + j]) * load(values + i % VECTORS * LANES);
    const Rows<float> out = c.out;
#pragma GCC unroll 16
    for (int i = 0; i < ROWS * VECTORS; ++i) store(out.data + (first + i / VECTORS) * out.stride + column + i % VECTORS * LANES, sums[i]);
}

template <int ROWS>
void combine_rows(const Combination& c, int first) {
    int column = 0;
    if constexpr (FLOATS_AT_ONCE >= 4 * ROWS)
        for (; column + 4 * LANES <= c.width; column += 4 * LANES) combine_tile<ROWS, 4>(c, first, column);
    if constexpr (FLOATS_AT_ONCE >= 2 * ROWS)
        for (; column + 2 * LANES <= c.width; column += 2 * LANES) combine_tile<ROWS, 2>(c, first, column);
    for (; column < c.width; column += LANES) combine_tile<ROWS, 1>(c, first, column);
}

void combine(const Combination& c) {
    int row = 0;
    for (; row + 4 <= c.rows; row += 4) combine_rows<4>(c, row);
    if (c.rows - row == 3) combine_rows<3>(c, row);
    if (c.rows - row == 2) combine_rows<2>(c, row);
    if (c.rows - row == 1) combine_rows<1>(c, row);
}

// One round of a transposition: the rows that lie DISTANCE apart exchange the blocks off their diagonal.
template <int DISTANCE>
inline void exchange(Floats (&block)[LANES]) {
#pragma GCC unroll 16
    for (int r = 0; r < LANES; ++r)
        if (!(r & DISTANCE)) {
            const Floats upper = block[r], lower = block[r | DISTANCE];
            block[r] = blended<DISTANCE>(upper, swapped<DISTANCE>(lower));
            block[r | DISTANCE] = blended<DISTANCE>(swapped<DISTANCE>(upper), lower);
        }
}

void transpose(int rows, int width, Rows<const float> values, Rows<float> out) {
    for (int first = 0; first < rows; first += LANES)
        for (int column = 0; column < width; column += LANES) {
            Floats block[LANES];
#pragma GCC unroll 16
            for (int r = 0; r < LANES; ++r) block[r] = first + r < rows ? load(values.data + (first + r) * values.stride + column) : all(0.f);
            exchange<1>(block), exchange<2>(block), exchange<4>(block), exchange<8>(block);
#pragma GCC unroll 16
            for (int c = 0; c < LANES; ++c) store(out.data + (column + c) * out.stride + first, block[c]);
        }
}

float dot(const float* left, const float* right, int width) {
    Floats sum = all(0.f);
    for (int i = 0; i < width; i += LANES) sum = sum + load(left + i) * load(right + i);
    return total(sum);
}

inline float magnitude(const float* row, int width) {
    Floats highest = all(1e-12f), lowest = all(0.f);  // a row of zeros gets a scale too
    for (int i = 0; i < width; i += LANES) {
        highest = max(highest, load(row + i));
        lowest = min(lowest, load(row + i));
    }
    return greatest(max(highest, all(0.f) - lowest));
}

float to_bytes(const float* row, int width, uint8_t* out) {
    const float scale = magnitude(row, width) / BYTE_LIMIT;
    const Floats inverse = all(1 / scale);
    for (int i = 0; i < width; i += LANES)
        store_low_bytes(out + i, load(row + i) * inverse + all(ROUNDER + BYTE_ZERO));
    return scale;
}

float to_shorts(const float* row, int width, std::byte* out) {
    const float scale = magnitude(row, width) / INT16_MAX;
    const Floats inverse = all(1 / scale);
    for (int i = 0; i < width; i += LANES) store_low_shorts(out + 2 * i, load(row + i) * inverse + all(ROUNDER));
    return scale;
}

void from_shorts(const std::byte* row, int width, float scale, float* out) {
    for (int i = 0; i < width; i += LANES) store(out + i, load_shorts(row + 2 * i) * all(scale));
}

// With the gates i, f, g, o in torch's order (Hochreiter and Schmidhuber 1997):
//   cell = sigmoid(f) cell + sigmoid(i) tanh(g),   hidden = sigmoid(o) tanh(cell)
// `hidden` lies in (-1, 1), so its bytes have the fixed scale 1 / BYTE_LIMIT.
// Two loops keep the chains of dependent operations short enough for the CPU to overlap them.
void advance(const float* gates, int width, float* cells, uint8_t* hidden, float* residual) {
    for (int i = 0; i < width; i += LANES) {
        const Floats added = sigmoid(load(gates + i)) * tanh(load(gates + 2 * width + i));
        store(cells + i, sigmoid(load(gates + width + i)) * load(cells + i) + added);
    }
    for (int i = 0; i < width; i += LANES) {
        const Floats state = sigmoid(load(gates + 3 * width + i)) * tanh(load(cells + i));
        store(residual + i, load(residual + i) + state);
        store_low_bytes(hidden + i, state * all(BYTE_LIMIT) + all(ROUNDER + BYTE_ZERO));
    }
}

void normalize(const float* row, int width, int count, float size, float* out) {
    const Floats factor = all(size / sqrtf(dot(row, row, width) / count + 1e-6f));
    for (int i = 0; i < width; i += LANES) store(out + i, load(row + i) * factor);
}

// Layer normalization (Ba, Kiros and Hinton 2016). Padding is zero, and adds mean^2 to the squares.
void standardize(float* row, int width, int count, float epsilon, const float* gains, const float* offsets) {
    Floats sum = all(0.f), squares = all(0.f);
    for (int i = 0; i < width; i += LANES) sum = sum + load(row + i);
    const float mean = total(sum) / count;
    for (int i = 0; i < width; i += LANES) squares = squares + (load(row + i) - all(mean)) * (load(row + i) - all(mean));
    const float variance = (total(squares) - (width - count) * mean * mean) / count;
    const Floats factor = all(1 / sqrtf((variance > 0 ? variance : 0) + epsilon));
    for (int i = 0; i < width; i += LANES)
        store(row + i, (load(row + i) - all(mean)) * factor * load(gains + i) + load(offsets + i));
}

// Each two lanes that lie DISTANCE apart, a and b, become a + b and a - b.
template <int DISTANCE>
inline Floats butterflies(Floats x) {
    constexpr auto sign = [](int lane) { return lane & DISTANCE ? -1.f : 1.f; };
    static constexpr float SIGNS[LANES] = {sign(0), sign(1), sign(2),  sign(3),  sign(4),  sign(5),  sign(6),  sign(7),
                                           sign(8), sign(9), sign(10), sign(11), sign(12), sign(13), sign(14), sign(15)};
    return swapped<DISTANCE>(x) + x * load(SIGNS);
}

// The fast Walsh-Hadamard transform: butterflies at each distance that is a power of two.
template <int VECTORS>
void rotate_blocks(const float* row, int width, const float* centre, const float* factors, float* out) {
    for (int first = 0; first < width; first += VECTORS * LANES) {
        Floats block[VECTORS];
#pragma GCC unroll 16
        for (int v = 0; v < VECTORS; ++v) {
            const int i = first + v * LANES;
            const Floats x = (load(row + i) - load(centre + i)) * load(factors + i);
            block[v] = butterflies<8>(butterflies<4>(butterflies<2>(butterflies<1>(x))));
        }
#pragma GCC unroll 4
        for (int distance = 1; distance < VECTORS; distance *= 2)
#pragma GCC unroll 16
            for (int v = 0; v < VECTORS; ++v)
                if (!(v & distance)) {
                    const Floats a = block[v], b = block[v | distance];
                    block[v] = a + b, block[v | distance] = a - b;
                }
#pragma GCC unroll 16
        for (int v = 0; v < VECTORS; ++v) store(out + first + v * LANES, block[v]);
    }
}

void rotate(const float* row, int width, const float* centre, const float* factors, float* out) {
    switch (rotated_size(width) / LANES) {
        case 16: return rotate_blocks<16>(row, width, centre, factors, out);
        case 8: return rotate_blocks<8>(row, width, centre, factors, out);
        case 4: return rotate_blocks<4>(row, width, centre, factors, out);
        case 2: return rotate_blocks<2>(row, width, centre, factors, out);
        default: return rotate_blocks<1>(row, width, centre, factors, out);
    }
}

// GELU (Hendrycks and Gimpel 2016). With t = x clamped to [-4, 4], P(X < x) is 1/2 + t p(t^2), for a
// polynomial p that is fitted to the product and reaches 0 and 1 at the ends: within 2e-4.
// Several vectors go together, since each is one long chain of dependent operations.
template <int VECTORS>
inline void gelu_of(float* row) {
    constexpr float TERMS[] = {-1.58882728e-06f, 4.77638904e-05f, -8.1218752e-04f, 8.76369128e-03f, -0.064554413f, 0.397870267f};
    Floats t[VECTORS], square[VECTORS], series[VECTORS];
#pragma GCC unroll 8
    for (int v = 0; v < VECTORS; ++v) t[v] = clamp(load(row + v * LANES), 4.f), square[v] = t[v] * t[v], series[v] = all(2.25882105e-08f);
#pragma GCC unroll 8
    for (float term : TERMS)
#pragma GCC unroll 8
        for (int v = 0; v < VECTORS; ++v) series[v] = series[v] * square[v] + all(term);
#pragma GCC unroll 8
    for (int v = 0; v < VECTORS; ++v) store(row + v * LANES, load(row + v * LANES) * (series[v] * t[v] + all(0.5f)));
}

void gelu(float* row, int width) {
    constexpr int TOGETHER = FLOATS_AT_ONCE / 2;
    int i = 0;
    for (; i + TOGETHER * LANES <= width; i += TOGETHER * LANES) gelu_of<TOGETHER>(row + i);
    for (; i < width; i += LANES) gelu_of<1>(row + i);
}

void rectify(float* row, int width, float slope) {
    for (int i = 0; i < width; i += LANES) store(row + i, max(load(row + i), load(row + i) * all(slope)));
}

float maximum(const float* row, int width) {
    Floats highest = load(row);
    for (int i = LANES; i < width; i += LANES) highest = max(highest, load(row + i));
    return greatest(highest);
}

void pile_maxima(const float* row, int width, int piles, float* out) {
    for (int first = 0; first < piles; first += LANES) {
        Floats highest = load(row + first);
        for (int i = first + piles; i < width; i += piles) highest = max(highest, load(row + i));
        store(out + first, highest);
    }
}

void softmax(float* row, int width) {
    const Floats highest = all(maximum(row, width));
    Floats sum = all(0.f);
    for (int i = 0; i < width; i += LANES) {
        store(row + i, exp(load(row + i) - highest));
        sum = sum + load(row + i);
    }
    const Floats inverse = all(1 / total(sum));
    for (int i = 0; i < width; i += LANES) store(row + i, load(row + i) * inverse);
}

int find_at_least(const float* row, int width, float floor, int32_t* places) {
    int found = 0;
    for (int first = 0; first < width; first += 64) {
        uint64_t bits = 0;
        for (int i = 0; i < 64 && first + i < width; i += LANES)
            bits |= uint64_t{bits_at_least(load(row + first + i), all(floor))} << i;
        for (; bits; bits &= bits - 1) places[found++] = first + lowest_bit(bits);
    }
    return found;
}

// Quadratic, but without a branch to mispredict: on a few dozen values it beats sorting.
void rank(const float* values, int count, float* ranks) {
    for (int i = 0; i < count; i += LANES) {
        const Floats own = load(values + i);
        Floats greater = all(0.f);
        for (int j = 0; j < count; ++j) greater = greater + one_if_greater(all(values[j]), own);
        store(ranks + i, greater);
    }
}

constexpr Routines routines_named(const char* name) {
    return {name, packed_bytes, pack, multiply, combine, transpose, dot, to_bytes, to_shorts, from_shorts, advance,
            normalize, standardize, rotate, gelu, rectify, softmax, maximum, pile_maxima, find_at_least, rank};
}
