// A bidirectional LSTM layer over a batch of sentences.
#pragma once

#include "linear.h"

namespace treegraft::tagger {

// Sentences, longest first, as consecutive rows of positions. Position 0 of each is the root's.
struct Batch {
    std::vector<int> starts{0};

    int sentences() const { return count(starts) - 1; }
    int rows() const { return starts.back(); }
    int length(int sentence) const { return starts[sentence + 1] - starts[sentence]; }
};

struct LstmScratch {
    Matrix<float> gates, cells;
    Quantized inputs, hidden;
};

class BiLstm {
public:
    struct Direction {
        Linear input, recurrent;
    };

    const int size;
    std::vector<Direction> directions;  // rightward, leftward

    BiLstm(const Routines& routines, const Tensors& tensors, const Layout& inputs)
        : size(tensors.size("rightward.weight_hh_l0", 1)), routines_(routines) {
        const Layout gates = repeated(4, size);
        for (const char* name : {"rightward", "leftward"}) {
            const Tensors own = tensors.under(name);
            Buffer<float> bias = own.vector("bias_ih_l0", gates), second = own.vector("bias_hh_l0", gates);
            for (int i = 0; i < count(bias); ++i) bias[i] += second[i];
            directions.push_back({Linear(routines, own.matrix("weight_ih_l0", gates, inputs), bias),
                                  Linear(routines, own.matrix("weight_hh_l0", gates, {{size}}), bias)});
        }
    }

    Layout layout() const { return repeated(2, size); }

    // Adds the layer's outputs to `states`. All sentences take each step together, so that they share
    // the reading of the weights, and a sentence drops out at its end: there is no padding.
    // fill_gates(direction, rows) must put the input's share of those rows' gates in scratch.gates.
    template <class FillGates>
    void add_to(const Batch& batch, Matrix<float>& states, LstmScratch& scratch, FillGates fill_gates) const {
        const int width = padded(size);
        scratch.gates.reshape(batch.sentences(), 4 * width);
        scratch.cells.reshape(batch.sentences(), width);
        scratch.hidden.reshape(batch.sentences(), width);
        scratch.hidden.scales.assign(batch.sentences(), 1.f / BYTE_LIMIT);
        for (int direction = 0; direction < 2; ++direction) {
            scratch.cells.fill(batch.sentences(), 0);
            std::vector<int> rows(batch.sentences());
            for (int step = 0; step < batch.length(0); ++step) {
                while (batch.length(count(rows) - 1) <= step) rows.pop_back();
                for (int s = 0; s < count(rows); ++s)
                    rows[s] = direction ? batch.starts[s + 1] - 1 - step : batch.starts[s] + step;
                fill_gates(direction, rows);
                if (step) directions[direction].recurrent.add(scratch.hidden, count(rows), scratch.gates);
                for (int s = 0; s < count(rows); ++s)
                    routines_.advance(scratch.gates[s], width, scratch.cells[s], scratch.hidden.bytes[s],
                                      states[rows[s]] + direction * width);
            }
        }
    }

    void add_to(const Batch& batch, const Quantized& inputs, Matrix<float>& states, LstmScratch& scratch) const {
        scratch.inputs.reshape(batch.sentences(), inputs.bytes.width);
        add_to(batch, states, scratch, [&](int direction, const std::vector<int>& rows) {
            for (int s = 0; s < count(rows); ++s) scratch.inputs.copy(s, inputs, rows[s]);
            directions[direction].input.apply(scratch.inputs, 0, count(rows), scratch.gates.to());
        });
    }

private:
    const Routines& routines_;
};

}  // namespace treegraft::tagger
