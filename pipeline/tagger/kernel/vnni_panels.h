// The layout of weights for both widths of VNNI. Included inside their anonymous namespaces.

// A panel is the starting values of its sums, which cancel BYTE_ZERO, and then its steps.
inline ptrdiff_t panel_bytes(int inputs) { return STEP_BYTES * (1 + inputs / STEP); }

size_t packed_bytes(int inputs, int outputs) { return panel_bytes(inputs) * (outputs / LANES); }

void pack(const int8_t* weights, int inputs, int outputs, std::byte* packed) {
    for (int column = 0; column < outputs; column += LANES, packed += panel_bytes(inputs)) {
        const int8_t* const panel = weights + ptrdiff_t{column} * inputs;
        for (int lane = 0; lane < LANES; ++lane) {
            int32_t sum = 0;
            for (int k = 0; k < inputs; ++k) sum += panel[ptrdiff_t{lane} * inputs + k];
            sum *= -BYTE_ZERO;
            memcpy(packed + sizeof sum * lane, &sum, sizeof sum);
        }
        for (int k = 0; k < inputs; k += STEP) pack_step(panel + k, inputs, packed + STEP_BYTES * (1 + k / STEP));
    }
}
