// Runs each routine of a set beside its definition in doubles, on seeded inputs of many shapes.
// It is part of the module so that tests see what the user's own compiler made of the routines.
#pragma once

#include "linear.h"

namespace treegraft::tagger {

struct Finding {
    double error = 0;  // the largest, as a share of what is allowed
    uint32_t digest = 0;  // of all the results' bits, which must be the same for every set
};

class SelfCheck {
public:
    std::map<std::string, Finding> findings;

    explicit SelfCheck(const Routines& routines) : routines_(routines) {
        for (int width : {16, 32, 48, 64, 112, 384, 768}) {
            for (int rows : {1, 2, 3, 4, 5, 6, 7, 11, 19}) {
                check_multiply(rows, width, 16 * (1 + rows % 7), rows == 6);
                check_matrices(rows, width);
            }
            check_rounding(width), check_scaling(width), check_rotate(width), check_curves(width), check_order(width);
        }
    }

private:
    const Routines& routines_;
    uint32_t seed_ = 1;

    float draw(float size) { return size * (static_cast<float>((seed_ = seed_ * 1664525 + 1013904223) >> 8) / (1 << 23) - 1); }

    Buffer<float> drawn(int numbers, float size) {
        Buffer<float> values(numbers);
        for (float& value : values) value = draw(size);
        return values;
    }

    void note(const char* routine, float found, double expected, double allowed = 1e-5) {
        Finding& finding = findings[routine];
        const double error = std::fabs(found - expected) / allowed / std::max(1., std::fabs(expected));
        finding.error = std::isnan(error) ? INFINITY : std::max(finding.error, error);
        uint32_t bits;
        std::memcpy(&bits, &found, sizeof bits);
        finding.digest = (finding.digest ^ bits) * 16777619 + (finding.digest >> 15);
    }

    // Equal weights and inputs make the largest sums that there can be.
    void check_multiply(int rows, int inputs, int outputs, bool extreme) {
        Matrix<int8_t> weights(outputs, inputs);
        Matrix<uint8_t> input(rows, inputs);
        for (int c = 0; c < outputs; ++c) round_weights((extreme ? Buffer<float>(inputs, draw(1)) : drawn(inputs, 1)).data(), inputs, weights[c]);
        for (int r = 0; r < rows; ++r)
            for (int k = 0; k < inputs; ++k) input[r][k] = BYTE_ZERO + static_cast<int>(extreme ? (r % 2 * 2 - 1) * BYTE_LIMIT : draw(BYTE_LIMIT));
        Buffer<std::byte> packed(routines_.packed_bytes(inputs, outputs));
        routines_.pack(weights[0], inputs, outputs, packed.data());
        const Buffer<float> input_scales = drawn(rows, 0.1f), weight_scales = drawn(outputs, 0.1f), base = drawn(rows * outputs, 1);
        Matrix<float> out(rows, outputs + LANES);
        routines_.multiply({rows, inputs, outputs, input[0], input_scales.data(), packed.data(), weight_scales.data(), {base.data(), outputs}, out.to()});
        for (int r = 0; r < rows; ++r)
            for (int c = 0; c < outputs; ++c) {
                double sum = 0;
                for (int k = 0; k < inputs; ++k) sum += (input[r][k] - BYTE_ZERO) * weights[c][k];
                note("multiply", out[r][c], base[r * outputs + c] + sum * weight_scales[c] * input_scales[r]);
            }
    }

    void check_matrices(int rows, int width) {
        const Buffer<float> values = drawn(rows * width, 1), weights = drawn(rows * rows, 1);
        Matrix<float> out(rows, width), turned(width, padded(rows));
        turned.fill(width, 1);
        routines_.combine({rows, rows, width, {weights.data(), rows}, {values.data(), width}, out.to()});
        routines_.transpose(rows, width, {values.data(), width}, turned.to());
        for (int c = 0; c < width; ++c) {
            for (int r = 0; r < turned.width; ++r) note("transpose", turned[c][r], r < rows ? values[r * width + c] : 0);
            for (int r = 0; r < rows; ++r) {
                double sum = 0;
                for (int j = 0; j < rows; ++j) sum += double{weights[r * rows + j]} * values[j * width + c];
                note("combine", out[r][c], sum);
            }
        }
    }

    void check_rounding(int width) {
        const Buffer<float> row = drawn(width, 1);
        Buffer<uint8_t> bytes(width);
        Buffer<int16_t> shorts(width);
        Buffer<float> back(width);
        const float coarse = routines_.to_bytes(row.data(), width, bytes.data());
        const float fine = routines_.to_shorts(row.data(), width, reinterpret_cast<std::byte*>(shorts.data()));
        routines_.from_shorts(reinterpret_cast<std::byte*>(shorts.data()), width, fine, back.data());
        for (int i = 0; i < width; ++i) {
            note("to_bytes", (bytes[i] - BYTE_ZERO) * coarse, row[i], 0.51 / BYTE_LIMIT);
            note("to_shorts", shorts[i] * fine, row[i], 0.51 / INT16_MAX);
            note("from_shorts", back[i], double{fine} * shorts[i]);
        }
    }

    void check_scaling(int width) {
        const int real = width - 3;
        Buffer<float> row = drawn(real, 2), normal(width);
        const Buffer<float> gains = drawn(width, 1), offsets = drawn(width, 1);
        double mean = 0, squares = 0, product = 0;
        for (int i = 0; i < real; ++i) row[i] += 1, mean += double{row[i]} / real, squares += row[i] * row[i], product += row[i] * gains[i];
        row.resize(width);
        Buffer<float> standard = row;
        note("dot", routines_.dot(row.data(), gains.data(), width), product);
        routines_.normalize(row.data(), width, real, 0.7f, normal.data());
        routines_.standardize(standard.data(), width, real, 0.01f, gains.data(), offsets.data());
        for (int i = 0; i < real; ++i) {
            note("normalize", normal[i], row[i] * 0.7 / std::sqrt(squares / real));
            note("standardize", standard[i], (row[i] - mean) / std::sqrt(squares / real - mean * mean + 0.01) * gains[i] + offsets[i]);
        }
    }

    // Hadamard's matrix has -1 where a row's and a column's number share an odd number of bits.
    void check_rotate(int width) {
        const Buffer<float> row = drawn(width, 1), centre = drawn(width, 1), factors = drawn(width, 1);
        Buffer<float> out(width);
        routines_.rotate(row.data(), width, centre.data(), factors.data(), out.data());
        const int size = rotated_size(width);
        for (int i = 0; i < width; ++i) {
            double sum = 0;
            for (int j = i / size * size; j < i / size * size + size; ++j) {
                double term = (double{row[j]} - centre[j]) * factors[j];
                for (int shared = i & j & (size - 1); shared; shared &= shared - 1) term = -term;
                sum += term;
            }
            note("rotate", out[i], sum);
        }
    }

    void check_curves(int width) {
        const Buffer<float> row = drawn(width, 8), gates = drawn(4 * width, 8), before = drawn(width, 1);
        Buffer<float> smooth = row, bent = row, shares = row, cells = before, residual = row;
        Buffer<uint8_t> hidden(width);
        routines_.gelu(smooth.data(), width);
        routines_.rectify(bent.data(), width, 0.1f);
        routines_.softmax(shares.data(), width);
        routines_.advance(gates.data(), width, cells.data(), hidden.data(), residual.data());
        double sum = 0;
        for (double x : row) sum += std::exp(x);
        for (int i = 0; i < width; ++i) {
            const auto open = [&](int gate) { return 1 / (1 + std::exp(-double{gates[gate * width + i]})); };
            const double x = row[i], cell = open(1) * before[i] + open(0) * std::tanh(gates[2 * width + i]), state = open(3) * std::tanh(cell);
            note("gelu", smooth[i], x * (1 + std::erf(x / std::sqrt(2))) / 2, 3e-4);
            note("rectify", bent[i], x > 0 ? x : x / 10);
            note("softmax", shares[i], std::exp(x) / sum, 1e-6);
            note("advance", cells[i], cell, 3e-4);
            note("advance", residual[i], x + state, 3e-4);
            note("advance", static_cast<float>(hidden[i] - BYTE_ZERO) / BYTE_LIMIT, state, 0.55 / BYTE_LIMIT);
        }
    }

    void check_order(int width) {
        Buffer<float> row = drawn(width, 20), ranks(width);
        for (float& value : row) value = static_cast<float>(static_cast<int>(value));  // so that there are ties
        std::vector<int32_t> places(width);
        const int found = routines_.find_at_least(row.data(), width, 3, places.data()), real = width - 3;
        routines_.rank(row.data(), real, ranks.data());
        note("maximum", routines_.maximum(row.data(), width), *std::max_element(row.begin(), row.end()));
        const int piles = std::min(width, 48);
        Buffer<float> maxima(piles), highest(piles, FORBIDDEN);
        routines_.pile_maxima(row.data(), width, piles, maxima.data());
        for (int i = 0; i < width; ++i) highest[i % piles] = std::max(highest[i % piles], row[i]);
        for (int i = 0; i < piles; ++i) note("pile_maxima", maxima[i], highest[i]);
        int expected = 0;
        for (int i = 0; i < width; ++i) {
            if (row[i] >= 3) note("find_at_least", places[expected++], i);
            if (i < real) note("rank", ranks[i], std::count_if(&row[0], &row[real], [&](float other) { return other > row[i]; }));
        }
        note("find_at_least", found, expected);
    }
};

}  // namespace treegraft::tagger
