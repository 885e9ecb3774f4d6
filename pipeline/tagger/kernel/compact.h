// The compact encoder, as in pipeline/network/compact.py.
#pragma once

#include "encoder.h"

namespace treegraft::tagger {

// What pipeline/models/vocabulary.py makes of a word. All zeros stand for the root.
struct WordIds {
    int32_t form, affixes[6], letters[14];
};

// A word's code holds all that depends on its spelling alone: its share of the first layer's gates
// in each direction, and the shortcut.
class CompactEncoder : public Encoder {
public:
    CompactEncoder(const Routines& routines, const Tensors& tensors)
        : routines_(routines), words_(tensors, "words"), affixes_(tensors, "affixes"), letters_(tensors, "letters"),
          letter_size_(tensors.size("mix.weight", 0)), embedding_{{words_.size, letter_size_}},
          filters_(tensors.under("filters"), FILTER_WIDTH * letters_.size, letter_size_),
          mix_(tensors.under("mix"), letter_size_, letter_size_),
          layers_{BiLstm(routines, tensors.under("layers.0"), embedding_)},
          shortcut_(routines, tensors.under("shortcut"), embedding_, layout()) {
        require(affixes_.size == words_.size, "words and affixes differ in size");
        for (std::string name; tensors.has((name = "layers." + std::to_string(count(layers_))) + ".leftward.bias_hh_l0");) {
            layers_.emplace_back(routines, tensors.under(name), layout());
            require(layers_.back().size == layers_[0].size, "the encoder's layers differ in size");
        }
    }

    Layout layout() const final { return layers_[0].layout(); }
    size_t code_bytes() const final { return tagger::code_bytes(code_width()); }

    void write_root(std::byte* code) const final {
        const WordIds root{};
        spell(&root, 1, &code, 0);
    }

    // Writes the code of words[i] at codes[i] + offset.
    void spell(const WordIds* words, int total, std::byte* const* codes, size_t offset) const {
        constexpr int TOGETHER = 24;
        constexpr float SHORTCUT_WEIGHT = 0.3f;
        Quantized embedded;
        embedded.reshape(TOGETHER, embedding_.width());
        Matrix<float> parts(TOGETHER, code_width());
        Spelling scratch(*this);
        for (int first = 0; first < total; first += TOGETHER) {
            const int rows = std::min(TOGETHER, total - first);
            for (int row = 0; row < rows; ++row) embedded.set(routines_, row, embed(words[first + row], scratch));
            for (int direction = 0; direction < 2; ++direction)
                layers_[0].directions[direction].input.apply(embedded, 0, rows, parts.to(0, direction * gates_width()));
            shortcut_.apply(embedded, 0, rows, parts.to(0, 2 * gates_width()));
            for (int row = 0; row < rows; ++row) {
                for (int i = 2 * gates_width(); i < parts.width; ++i) parts[row][i] *= SHORTCUT_WEIGHT;
                write_code(routines_, parts[row], parts.width, codes[first + row] + offset);
            }
        }
    }

    void encode(const Batch& batch, const std::vector<const std::byte*>& codes, size_t offset, Matrix<float>& states,
                Quantized& inputs, LstmScratch& scratch) const final {
        const auto read = [&](int row, int first, int width, float* out) { read_code(routines_, codes[row] + offset, first, width, out); };
        states.reshape(batch.rows(), shortcut_.outputs);
        for (int row = 0; row < batch.rows(); ++row) read(row, 2 * gates_width(), states.width, states[row]);
        layers_[0].add_to(batch, states, scratch, [&](int direction, const std::vector<int>& rows) {
            for (int s = 0; s < count(rows); ++s) read(rows[s], direction * gates_width(), gates_width(), scratch.gates[s]);
        });
        Buffer<float> normal(states.width);
        inputs.reshape(batch.rows(), states.width);
        const int size = layout().size();
        for (int depth = 1; depth < count(layers_); ++depth) {
            for (int row = 0; row < batch.rows(); ++row) {
                routines_.normalize(states[row], states.width, size, NORMAL_SIZE, normal.data());
                inputs.set(routines_, row, normal.data());
            }
            layers_[depth].add_to(batch, inputs, states, scratch);
        }
    }

private:
    static constexpr int LETTERS = std::extent_v<decltype(WordIds::letters)>;
    static constexpr int FILTER_WIDTH = 4, WINDOWS = LETTERS - FILTER_WIDTH + 1;

    // A layer that stays in floats, since it runs only once for each distinct word.
    struct FloatLayer {
        int inputs;
        Buffer<float> bias;
        Matrix<float> weights;  // inputs x outputs

        FloatLayer(const Tensors& tensors, int inputs, int outputs) : inputs(inputs), bias(tensors.vector("bias", {{outputs}})) {
            const Matrix<float> saved = tensors.matrix("weight", {{outputs}}, {{inputs}});
            weights.reshape(inputs, padded(outputs));
            for (int i = 0; i < inputs; ++i)
                for (int j = 0; j < outputs; ++j) weights[i][j] = saved[j][i];
        }
    };

    struct Spelling {
        Buffer<float> embedding, affix, letters;
        Matrix<float> found;

        explicit Spelling(const CompactEncoder& encoder)
            : embedding(encoder.embedding_.width()), affix(encoder.affixes_.size), letters(LETTERS * encoder.letters_.size),
              found(WINDOWS, padded(encoder.letter_size_)) {}
    };

    const Routines& routines_;
    Embeddings words_, affixes_, letters_;
    int letter_size_;
    Layout embedding_;
    FloatLayer filters_, mix_;
    std::vector<BiLstm> layers_;
    Linear shortcut_;

    int gates_width() const { return 4 * padded(layers_[0].size); }
    int code_width() const { return 2 * gates_width() + shortcut_.outputs; }

    // The sum of the form's and the affixes' vectors, beside the strongest match of each letter filter.
    const float* embed(const WordIds& word, Spelling& scratch) const {
        float* const summed = scratch.embedding.data();
        words_.get(word.form, summed);
        for (int32_t id : word.affixes) {
            affixes_.get(id, scratch.affix.data());
            for (int i = 0; i < affixes_.size; ++i) summed[i] += scratch.affix[i];
        }

        for (int i = 0; i < LETTERS; ++i) letters_.get(word.letters[i], &scratch.letters[i * letters_.size]);
        const int width = scratch.found.width;
        routines_.combine({WINDOWS, filters_.inputs, width, {scratch.letters.data(), letters_.size},
                           filters_.weights.from(), scratch.found.to()});
        float* const strongest = scratch.found[0];
        for (int window = 1; window < WINDOWS; ++window)
            for (int i = 0; i < width; ++i) strongest[i] = std::max(strongest[i], scratch.found[window][i]);
        for (int i = 0; i < width; ++i) strongest[i] = std::max(strongest[i] + filters_.bias[i], 0.f);
        float* const spelled = summed + padded(words_.size);
        routines_.combine({1, mix_.inputs, width, {strongest, 0}, mix_.weights.from(), {spelled, 0}});
        for (int i = 0; i < width; ++i) spelled[i] += mix_.bias[i];
        return summed;
    }
};

}  // namespace treegraft::tagger
