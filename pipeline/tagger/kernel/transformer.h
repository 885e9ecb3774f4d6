// BERT's layers (Devlin et al. 2019) with their adapters merged, as in pipeline/network/adapters.py.
#pragma once

#include "balanced.h"
#include "codes.h"
#include "lstm.h"

namespace treegraft::tagger {

// What the tensors do not tell of an encoder.
struct Architecture {
    int heads, first_position;
    float epsilon;
    std::vector<int> layers_read;  // 0 is the embeddings
};

// The rows of a word's first and last piece.
struct WordPlace {
    int32_t first, last;
};

// Windows of pieces, end to end, on their way through the layers.
struct Pass {
    Batch windows;
    Matrix<float> states, wide, attended, added, keys, scores;
    Quantized bytes;
};

class Transformer {
public:
    // `pretrained` has transformers' names, and `adapted` those of our AdapterEncoder.
    Transformer(const Routines& routines, const Tensors& pretrained, const Tensors& adapted, Architecture architecture)
        : routines_(routines), architecture_(std::move(architecture)),
          pieces_(pretrained, "embeddings.word_embeddings.weight", Embeddings::UNREAD),
          positions_(pretrained, "embeddings.position_embeddings.weight"), hidden_{{pieces_.size}},
          inner_{{pretrained.size("encoder.layer.0.intermediate.dense.bias", 0)}}, type_(hidden_.width()),
          first_norm_(pretrained.under("embeddings"), hidden_) {
        const auto& [heads, first_position, epsilon, layers_read] = architecture_;
        const Embeddings types(pretrained, "embeddings.token_type_embeddings.weight");
        require(types.size == pieces_.size && positions_.size == pieces_.size, "the encoder's embeddings differ in size");
        require(heads > 0 && pieces_.size % heads == 0 && first_position >= 0 && first_position < positions_.rows && epsilon > 0,
                "the encoder's config.json does not fit its weights");
        require(!layers_read.empty() && count(layers_read) <= 100 && *std::min_element(layers_read.begin(), layers_read.end()) >= 0,
                "the layers to read are out of range");
        types.get(0, type_.data());
        heads_ = repeated(heads, pieces_.size / heads);
        for (int layer = 0; layer < *std::max_element(layers_read.begin(), layers_read.end()); ++layer)
            for (const char* name : {"attention.output", "output"}) norms_.emplace_back(of_layer(pretrained, layer).under(name), hidden_);
        const Layout word{{count(layers_read) * pieces_.size}};
        mean_ = adapted.vector("mean", word), scale_ = adapted.vector("scale", word);
    }

    int depth() const { return count(norms_) / 2; }
    size_t code_bytes() const { return tagger::code_bytes(count(mean_)); }

    Pass start(const std::vector<int32_t>& lengths, const std::vector<int32_t>& ids) const {
        Pass pass;
        for (int length : lengths) {
            require(length > 0 && length <= positions_.rows - architecture_.first_position && length <= count(ids) - pass.windows.rows(),
                    "a window does not fit the encoder");
            pass.windows.starts.push_back(pass.windows.rows() + length);
        }
        require(pass.windows.rows() > 0, "there are no pieces");
        pass.states.reshape(pass.windows.rows(), hidden_.width());
        Buffer<float> position(hidden_.width());
        for (int window = 0, row = 0; window < count(lengths); ++window)
            for (int place = 0; place < lengths[window]; ++place, ++row) {
                pieces_.get(ids[row], pass.states[row]);
                positions_.get(architecture_.first_position + place, position.data());
                for (int i = 0; i < count(position); ++i) position[i] += type_[i];
                add_and_standardize(first_norm_, position.data(), pass.states[row]);
            }
        return pass;
    }

    // Merges and rounds a layer, to suit the sample, which has passed the layers before and now passes this.
    Buffer<std::byte> round(int layer, const Tensors& pretrained, const Tensors& adapted, Pass& sample) const {
        require(layer >= 0 && layer < depth(), "there is no such layer");
        require(sample.states.width == hidden_.width(), "the sample is another encoder's");
        Buffer<std::byte> bytes;
        run(layer, sample, [&](Step step, Matrix<float>& input, Matrix<float>& out, auto prepare) {
            const int rows = sample.windows.rows();
            for (int row = 0; row < rows; ++row) prepare(input[row]);
            auto [weights, bias] = merged(step, of_layer(pretrained, layer), adapted.under("adapters." + std::to_string(STEPS * layer + step)));
            const size_t before = bytes.size();
            BalancedLinear::round(routines_, std::move(weights), std::move(bias), input, rows, bytes);
            Stored stored{bytes.data() + before, bytes.size() - before, nullptr};
            product(step, stored).apply(input, rows, sample.bytes, out, [](float*) {});
        });
        return bytes;
    }

    // Takes what `round` gave for all layers off the front of `stored`.
    void take(Stored& stored) {
        std::vector<BalancedLinear> products;
        for (int i = 0; i < STEPS * depth(); ++i) products.push_back(product(static_cast<Step>(i % STEPS), stored));
        products_.swap(products);
    }

    // Writes each word's code: the mean of its two pieces' states in each layer that is read, side by
    // side, and standardized.
    void read(Pass& pass, const std::vector<WordPlace>& words, const std::vector<std::byte*>& codes) const {
        require(count(products_) == STEPS * depth(), "the encoder has no rounded weights");
        const int rows = pass.windows.rows(), size = pieces_.size;
        for (const auto& [first, last] : words) require(first >= 0 && first < rows && last >= 0 && last < rows, "there is no such piece");
        Matrix<float> vectors(count(words), count(mean_));
        for (int layer = 0; layer <= depth(); ++layer) {
            if (layer)
                run(layer - 1, pass, [&](Step step, Matrix<float>& input, Matrix<float>& out, auto prepare) {
                    products_[STEPS * (layer - 1) + step].apply(input, rows, pass.bytes, out, prepare);
                });
            for (int part = 0; part < count(architecture_.layers_read); ++part) {
                if (architecture_.layers_read[part] != layer) continue;
                const float *const mean = &mean_[part * size], *const scale = &scale_[part * size];
                for (int word = 0; word < count(words); ++word) {
                    const float *const first = pass.states[words[word].first], *const last = pass.states[words[word].last];
                    float* const vector = vectors[word] + part * size;
                    for (int i = 0; i < size; ++i) vector[i] = ((first[i] + last[i]) * 0.5f - mean[i]) * scale[i];
                }
            }
        }
        for (int word = 0; word < count(words); ++word) write_code(routines_, vectors[word], vectors.width, codes[word]);
    }

private:
    // A layer's products. The first gives queries, keys and values.
    enum Step { SPREAD, GATHER, UP, DOWN, STEPS };

    struct Norm {
        Buffer<float> gains, offsets;

        Norm(const Tensors& tensors, const Layout& layout)
            : gains(tensors.vector("LayerNorm.weight", layout)), offsets(tensors.vector("LayerNorm.bias", layout)) {}
    };

    const Routines& routines_;
    const Architecture architecture_;
    Embeddings pieces_, positions_;
    Layout hidden_, inner_, heads_;
    Buffer<float> type_, mean_, scale_;
    Norm first_norm_;
    std::vector<Norm> norms_;
    std::vector<BalancedLinear> products_;

    static Tensors of_layer(const Tensors& pretrained, int layer) { return pretrained.under("encoder.layer." + std::to_string(layer)); }

    Layout inputs(Step step) const { return step == GATHER ? heads_ : step == DOWN ? inner_ : hidden_; }
    Layout outputs(Step step) const { return step == SPREAD ? heads_ + heads_ + heads_ : step == UP ? inner_ : hidden_; }

    BalancedLinear product(Step step, Stored& stored) const { return {routines_, inputs(step).width(), outputs(step).width(), stored}; }

    // W + B A (Hu et al. 2022), and the bias. The queries take attention's division by the root of their size.
    std::pair<Matrix<float>, Buffer<float>> merged(Step step, const Tensors& layer, const Tensors& adapter) const {
        static const std::vector<const char*> NAMES[STEPS] = {{"attention.self.query", "attention.self.key", "attention.self.value"},
                                                              {"attention.output.dense"}, {"intermediate.dense"}, {"output.dense"}};
        const Layout in = inputs(step), out = outputs(step), part = step == SPREAD ? heads_ : out, rank{{adapter.size("down", 0)}};
        const Matrix<float> down = adapter.matrix("down", rank, in), up = adapter.matrix("up", out, rank);
        Matrix<float> weights(out.width(), in.width());
        routines_.combine({out.width(), rank.size(), in.width(), up.from(), down.from(), weights.to()});
        Buffer<float> bias;
        for (const char* name : NAMES[step]) {
            const Matrix<float> own = layer.under(name).matrix("weight", part, in);
            const Buffer<float> own_bias = layer.under(name).vector("bias", part);
            const float factor = step == SPREAD && bias.empty() ? 1 / std::sqrt(static_cast<float>(heads_.sizes[0])) : 1;
            for (int row = 0; row < count(own_bias); ++row) {
                float* const sum = weights[count(bias)];
                for (int i = 0; i < own.width; ++i) sum[i] = (sum[i] + own[row][i]) * factor;
                bias.push_back(own_bias[row] * factor);
            }
        }
        return {std::move(weights), std::move(bias)};
    }

    // x = norm(x + gather(attention(spread(x)))), and then x = norm(x + down(gelu(up(x)))).
    // multiply(step, input, out, prepare) does a product, after prepare(row) for each row of its input.
    template <class Multiply>
    void run(int layer, Pass& pass, Multiply multiply) const {
        const auto as_it_is = [](float*) {};
        const auto add_to_states = [&](const Norm& norm) {
            for (int row = 0; row < pass.windows.rows(); ++row) add_and_standardize(norm, pass.added[row], pass.states[row]);
        };
        multiply(SPREAD, pass.states, pass.wide, as_it_is);
        pass.attended.reshape(pass.windows.rows(), heads_.width());
        for (int window = 0; window < pass.windows.sentences(); ++window) attend(pass.windows.starts[window], pass.windows.length(window), pass);
        multiply(GATHER, pass.attended, pass.added, as_it_is);
        add_to_states(norms_[2 * layer]);
        multiply(UP, pass.states, pass.wide, as_it_is);
        multiply(DOWN, pass.wide, pass.added, [&](float* row) { routines_.gelu(row, pass.wide.width); });
        add_to_states(norms_[2 * layer + 1]);
    }

    void add_and_standardize(const Norm& norm, const float* added, float* row) const {
        const int width = count(norm.gains);
        for (int i = 0; i < width; ++i) row[i] += added[i];
        routines_.standardize(row, width, pieces_.size, architecture_.epsilon, norm.gains.data(), norm.offsets.data());
    }

    // For each head, softmax(Q K^T) V over one window, in floats.
    void attend(int first, int length, Pass& pass) const {
        const int size = heads_.sizes[0], width = padded(size), all = pass.attended.width;
        pass.keys.reshape(width, padded(length));
        pass.scores.reshape(length, padded(length));
        for (int column = 0; column < all; column += width) {
            routines_.transpose(length, width, pass.wide.from(first, all + column), pass.keys.to());
            routines_.combine({length, size, pass.scores.width, pass.wide.from(first, column), pass.keys.from(), pass.scores.to()});
            for (int row = 0; row < length; ++row) std::fill(pass.scores[row] + length, pass.scores[row + 1], FORBIDDEN);
            for (int row = 0; row < length; ++row) routines_.softmax(pass.scores[row], pass.scores.width);
            routines_.combine({length, length, width, pass.scores.from(), pass.wide.from(first, 2 * all + column),
                               pass.attended.to(first, column)});
        }
    }
};

}  // namespace treegraft::tagger
