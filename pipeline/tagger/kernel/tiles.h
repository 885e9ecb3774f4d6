// How the vector routines lay out weights and divide a product. Included inside their anonymous namespaces.

// One instruction multiplies STEP inputs by the STEP weights of each output in a panel of LANES.
constexpr int STEP = 4;
constexpr int STEP_BYTES = STEP * LANES;

// Copies one step of a panel's weights, output by output.
inline void pack_step(const int8_t* weights, int inputs, std::byte* packed) {
    for (int lane = 0; lane < LANES; ++lane) memcpy(packed + STEP * lane, weights + ptrdiff_t{lane} * inputs, STEP);
}

inline int32_t step_of(const uint8_t* input) {
    int32_t bytes;
    memcpy(&bytes, input, STEP);
    return bytes;
}

inline int lowest_bit(uint64_t bits) { return __builtin_ctzll(bits); }

// Divides rows into tiles of at most TALLEST, as evenly as can be: a low tile waits for its weights.
template <template <int> class Tile, int TALLEST = 6, class... Arguments>
inline void for_row_tiles(int rows, const Arguments&... arguments) {
    for (int first = 0, height; first < rows; first += height) {
        const int left = rows - first;
        height = left <= TALLEST ? left : left < 2 * TALLEST ? (left + 1) / 2 : TALLEST;
        switch (height) {
            case 6: if constexpr (TALLEST >= 6) Tile<6>::run(first, arguments...); break;
            case 5: if constexpr (TALLEST >= 5) Tile<5>::run(first, arguments...); break;
            case 4: Tile<4>::run(first, arguments...); break;
            case 3: Tile<3>::run(first, arguments...); break;
            case 2: Tile<2>::run(first, arguments...); break;
            default: Tile<1>::run(first, arguments...);
        }
    }
}
