// A layer in 8 bits for inputs of which a few are far larger than the rest, as a transformer's are.
#pragma once

#include "linear.h"

namespace treegraft::tagger {

// With m the inputs' mean, S a diagonal matrix and H Hadamard's, for which H H = n I,
//   W x + b = (W S H / n) (H S^-1 (x - m)) + (b + W m).
// Only the two factors of the product are rounded. S shares each input's deviation evenly between
// them (Xiao et al. 2023, "SmoothQuant"), and H spreads what still stands out over many places
// (Ashkboos et al. 2024, "QuaRot"). RoBERTa's states are then off by a fifth of what they would be.
class BalancedLinear {
public:
    // Appends a layer as it is stored. `sample` has rows of inputs such as it will get.
    static void round(const Routines& routines, Matrix<float> weights, Buffer<float> bias, const Matrix<float>& sample, int rows,
                      Buffer<std::byte>& out) {
        const int inputs = weights.width, outputs = count(bias);
        const Buffer<float> zeros(inputs), mean = means(sample, rows);
        const Buffer<float> input_sizes = deviations(sample, rows, mean), weight_sizes = deviations(weights, outputs, zeros);
        Buffer<float> shrinking(inputs), growing(inputs);
        for (int i = 0; i < inputs; ++i) {
            shrinking[i] = std::sqrt(weight_sizes[i] / input_sizes[i]);
            growing[i] = 1 / shrinking[i] / rotated_size(inputs);
        }
        for (int row = 0; row < outputs; ++row) {
            bias[row] += routines.dot(weights[row], mean.data(), inputs);
            routines.rotate(weights[row], inputs, zeros.data(), growing.data(), weights[row]);
            require(std::isfinite(routines.dot(weights[row], weights[row], inputs) + bias[row]), "the encoder's states are not finite");
        }
        append(out, mean);
        append(out, shrinking);
        Linear::round(routines, weights, bias, out);
    }

    // Takes a layer off the front of `stored`, without copying it.
    BalancedLinear(const Routines& routines, int inputs, int outputs, Stored& stored)
        : routines_(routines), mean_(stored.take_floats(inputs)), shrinking_(stored.take_floats(inputs)),
          linear_(routines, inputs, outputs, stored) {}

    // `prepare` may first change each row of the input, while that is in the cache.
    template <class Prepare>
    void apply(Matrix<float>& input, int rows, Quantized& bytes, Matrix<float>& out, Prepare prepare) const {
        Buffer<float> rotated(linear_.inputs);
        bytes.reshape(rows, linear_.inputs);
        for (int row = 0; row < rows; ++row) {
            prepare(input[row]);
            routines_.rotate(input[row], linear_.inputs, mean_, shrinking_, rotated.data());
            bytes.set(routines_, row, rotated.data());
        }
        linear_.apply(bytes, 0, rows, out);
    }

private:
    const Routines& routines_;
    const float *mean_, *shrinking_;
    Linear linear_;

    static Buffer<float> means(const Matrix<float>& values, int rows) {
        Buffer<float> sums(values.width);
        for (int row = 0; row < rows; ++row)
            for (int i = 0; i < values.width; ++i) sums[i] += values[row][i];
        for (float& sum : sums) sum /= rows;
        return sums;
    }

    // Each column's, with a floor: an input that is still in the sample may move in other text.
    static Buffer<float> deviations(const Matrix<float>& values, int rows, const Buffer<float>& mean) {
        constexpr float FLOOR = 0.1f;  // of the mean variance
        Buffer<float> sums(values.width);
        for (int row = 0; row < rows; ++row)
            for (int i = 0; i < values.width; ++i) sums[i] += (values[row][i] - mean[i]) * (values[row][i] - mean[i]);
        const float floor = FLOOR * std::accumulate(sums.begin(), sums.end(), 0.f) / values.width + 1e-12f;
        for (float& sum : sums) sum = std::sqrt((sum + floor) / rows);
        return sums;
    }
};

}  // namespace treegraft::tagger
