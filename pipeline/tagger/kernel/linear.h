// Rounding weights to 8 bits, and the layer that multiplies by them.
#pragma once

#include "tensors.h"

namespace treegraft::tagger {

// How much of its limits (see RUN) a row of weights takes up: at most 1 if it keeps them.
template <class Weight>
float share_of_limits(const Weight* weights, int size) {
    float single = 0, pair = 0, run = 0;
    for (int first = 0; first < size; first += RUN) {
        float sums[2] = {};
        for (int k = first; k < std::min(first + RUN, size); k += 2) {
            const float left = std::fabs(weights[k]), right = std::fabs(weights[k + 1]);
            single = std::max(single, std::max(left, right));
            pair = std::max(pair, left + right);
            sums[k / 2 % 2] += left + right;
        }
        run = std::max(run, std::max(sums[0], sums[1]));
    }
    return std::max({single / BYTE_LIMIT, pair / PAIR_LIMIT, run / RUN_LIMIT});
}

// Rounds a row of weights as finely as the limits allow, and returns its scale.
inline float round_weights(const float* weights, int size, int8_t* out) {
    constexpr float ROUNDER = 12582912.f;  // 1.5 * 2^23: floats this large are whole numbers
    // Rounding adds a little to a sum as often as not, so begin with a margin, and widen it if need be.
    for (float scale = std::max(share_of_limits(weights, size), 1e-12f) * 1.01f;; scale *= 1.01f) {
        const float inverse = 1 / scale;
        for (int k = 0; k < size; ++k) out[k] = static_cast<int8_t>(weights[k] * inverse + ROUNDER - ROUNDER);
        if (share_of_limits(out, size) <= 1) return scale;
    }
}

// Bytes that do not change, which may be mapped: `owner` keeps them in memory.
struct Stored {
    const std::byte* data;
    size_t size;
    std::shared_ptr<const void> owner;

    static Stored of(Buffer<std::byte> bytes) {
        const auto kept = std::make_shared<Buffer<std::byte>>(std::move(bytes));
        return {kept->data(), kept->size(), kept};
    }

    // Moves past so many bytes, and returns where they are.
    const std::byte* take(size_t bytes) {
        require(bytes <= size && reinterpret_cast<uintptr_t>(data) % alignof(float) == 0, "the rounded weights do not fit the model");
        size -= bytes;
        return (data += bytes) - bytes;
    }

    const float* take_floats(int floats) { return reinterpret_cast<const float*>(take(sizeof(float) * floats)); }
};

inline void append(Buffer<std::byte>& bytes, const Buffer<float>& values) {
    const std::byte* const first = reinterpret_cast<const std::byte*>(values.data());
    bytes.insert(bytes.end(), first, first + sizeof(float) * values.size());
}

// out = weights x input + bias, in 8 bits, with a scale for each output.
class Linear {
public:
    int inputs, outputs;

    // Appends a layer as it is stored: its bias, its scales and its packed weights.
    static void round(const Routines& routines, const Matrix<float>& weights, const Buffer<float>& bias, Buffer<std::byte>& out) {
        const int inputs = weights.width, outputs = count(bias);
        require(inputs <= MOST_INPUTS, "a layer has over 65,536 inputs");
        Matrix<int8_t> rounded(outputs, inputs);
        Buffer<float> scales(outputs);
        for (int row = 0; row < outputs; ++row) scales[row] = round_weights(weights[row], inputs, rounded[row]);
        append(out, bias);
        append(out, scales);
        const size_t before = out.size();
        out.resize(before + routines.packed_bytes(inputs, outputs));
        routines.pack(rounded[0], inputs, outputs, out.data() + before);
    }

    // Takes a layer off the front of `stored`, without copying it.
    Linear(const Routines& routines, int inputs, int outputs, Stored& stored) : inputs(inputs), outputs(outputs) {
        take(routines, stored);
    }

    Linear(const Routines& routines, const Matrix<float>& weights, const Buffer<float>& bias)
        : inputs(weights.width), outputs(count(bias)) {
        Buffer<std::byte> bytes;
        round(routines, weights, bias, bytes);
        Stored stored = Stored::of(std::move(bytes));
        take(routines, stored);
    }

    // A layer as torch saves it.
    Linear(const Routines& routines, const Tensors& tensors, const Layout& in, const Layout& out)
        : Linear(routines, tensors.matrix("weight", out, in), tensors.vector("bias", out)) {}

    void apply(const Quantized& input, int first, int rows, Rows<float> out) const {
        run(input, first, rows, {bias_, 0}, out);
    }

    void apply(const Quantized& input, int first, int rows, Matrix<float>& out) const {
        out.reshape(rows, outputs);
        apply(input, first, rows, out.to());
    }

    // Adds the product, without the bias, to what `out` holds.
    void add(const Quantized& input, int rows, Matrix<float>& out) const { run(input, 0, rows, out.from(), out.to()); }

private:
    static constexpr int MOST_INPUTS = 1 << 16;  // so that sums fit in 32 bits
    decltype(Routines::multiply) multiply_;
    const float *bias_, *scales_;
    const std::byte* packed_;
    std::shared_ptr<const void> owner_;

    void take(const Routines& routines, Stored& stored) {
        multiply_ = routines.multiply, owner_ = stored.owner;
        bias_ = stored.take_floats(outputs), scales_ = stored.take_floats(outputs);
        packed_ = stored.take(routines.packed_bytes(inputs, outputs));
    }

    void run(const Quantized& input, int first, int rows, Rows<const float> base, Rows<float> out) const {
        multiply_({rows, inputs, outputs, input.bytes[first], input.scales.data() + first, packed_, scales_, base, out});
    }
};

}  // namespace treegraft::tagger
