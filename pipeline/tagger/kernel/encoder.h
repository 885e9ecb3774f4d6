// What a network asks of its encoder, and the encoder whose work a transformer has already done.
#pragma once

#include "codes.h"
#include "lstm.h"

namespace treegraft::tagger {

// Layers hand on their sums at this root mean square.
constexpr float NORMAL_SIZE = 0.7f;

class Encoder {
public:
    virtual ~Encoder() = default;

    virtual Layout layout() const = 0;  // of a word's states
    virtual size_t code_bytes() const = 0;
    virtual void write_root(std::byte* code) const = 0;

    // The states of a batch whose rows have their codes at codes[row] + offset.
    virtual void encode(const Batch& batch, const std::vector<const std::byte*>& codes, size_t offset, Matrix<float>& states,
                        Quantized& inputs, LstmScratch& scratch) const = 0;
};

// A word's code is its states, from Transformer::read.
class AdapterEncoder : public Encoder {
public:
    AdapterEncoder(const Routines& routines, const Tensors& tensors, Layout layout)
        : routines_(routines), layout_(std::move(layout)), root_(tensors.vector("root", {{layout_.size()}})) {}

    Layout layout() const final { return layout_; }
    size_t code_bytes() const final { return tagger::code_bytes(count(root_)); }
    void write_root(std::byte* code) const final { write_code(routines_, root_.data(), count(root_), code); }

    void encode(const Batch& batch, const std::vector<const std::byte*>& codes, size_t offset, Matrix<float>& states, Quantized&,
                LstmScratch&) const final {
        Buffer<float> values(root_.size());
        states.reshape(batch.rows(), layout_.width());
        states.fill(batch.rows(), 0);
        for (int row = 0; row < batch.rows(); ++row) {
            read_code(routines_, codes[row] + offset, 0, count(values), values.data());
            layout_.each([&](int from, int to, int size) { std::copy_n(&values[from], size, states[row] + to); });
        }
    }

private:
    const Routines& routines_;
    Layout layout_;
    Buffer<float> root_;
};

}  // namespace treegraft::tagger
