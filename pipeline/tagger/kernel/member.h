// One network of an ensemble, as in pipeline/network/network.py.
#pragma once

#include <optional>

#include "compact.h"

namespace treegraft::tagger {

constexpr int MAX_WORDS = 1000;  // the search's limit; head scores take its square in memory
constexpr float LEAK = 0.1f;     // of every hidden layer's rectifier

struct Scratch {
    LstmScratch lstm;
    Quantized inputs, sentence, sources;
    Matrix<float> encoded, resized, contexts, joined;
    Matrix<float> both, queries, targets, arcs, dependents, features, functions;
};

// score(dependent i, head j) = query(i) . target(j) + bias(i)[the class of j - i]
// After Dozat and Manning 2017, but for the bias on distance.
class Biaffine {
public:
    Biaffine(const Routines& routines, const Tensors& tensors, const Layout& inputs)
        : routines_(routines), size_(tensors.size("query.weight", 1)),
          both_(routines, tensors.under("both.0"), inputs, repeated(2, size_)),
          query_(routines, tensors.under("query"), {{size_}}, {{size_, 2 * DISTANCES}}), classes_(2 * MAX_WORDS + 1) {
        constexpr int BOUNDS[] = {1, 2, 3, 4, 5, 6, 7, 9, 11, 14, 18, 24, 32, 48, 72};
        for (int distance = 0; distance <= MAX_WORDS; ++distance) {
            const auto reached = std::upper_bound(std::begin(BOUNDS), std::end(BOUNDS), distance) - BOUNDS;
            classes_[MAX_WORDS + distance] = static_cast<uint8_t>(DISTANCES + reached);
            classes_[MAX_WORDS - distance] = static_cast<uint8_t>(DISTANCES - reached);
        }
    }

    // Scores the sentence in scratch.sentence into scratch.arcs.
    void score(int length, Scratch& s) const {
        const int width = padded(size_);
        both_.apply(s.sentence, 0, length, s.both);
        routines_.rectify(s.both[0], length * s.both.width, LEAK);
        s.sources.assign(routines_, length, width, s.both.from());
        query_.apply(s.sources, 0, length, s.queries);

        s.targets.reshape(width, padded(length));
        routines_.transpose(length, width, s.both.from(0, width), s.targets.to());
        s.arcs.reshape(length, padded(length));
        routines_.combine({length, size_, s.arcs.width, s.queries.from(), s.targets.from(), s.arcs.to()});
        for (int i = 0; i < length; ++i) {
            float* const row = s.arcs[i];
            const float* const bias = s.queries[i] + width;
            const uint8_t* const classes = &classes_[MAX_WORDS - i];
            row[0] += bias[0];  // the root has a class of its own
            for (int j = 1; j < length; ++j) row[j] += bias[classes[j]];
            row[i] = FORBIDDEN;
            std::fill(row + length, row + s.arcs.width, FORBIDDEN);
        }
    }

private:
    static constexpr int DISTANCES = 16;  // classes on each side
    const Routines& routines_;
    int size_;
    Linear both_, query_;
    std::vector<uint8_t> classes_;  // by offset + MAX_WORDS
};

class Member {
public:
    std::shared_ptr<const Encoder> encoder;

    Member(const Routines& routines, const Tensors& tensors)
        : encoder(encoder_of(routines, tensors)), routines_(routines),
          states_(repeated(2, tensors.size("second_pass.rightward.weight_hh_l0", 1))),
          neighbours_(repeated(3, tensors.size("context.0.weight", 0) / 3)),
          first_heads_(routines, tensors.under("first_heads"), states_), heads_(routines, tensors.under("heads"), states_),
          context_(routines, tensors.under("context.0"), states_, neighbours_),
          second_pass_(routines, tensors.under("second_pass"), states_ + neighbours_),
          tag_features_(routines, tensors.under("tag_features.0"), states_ + neighbours_,
                        {{tensors.size("tags.vectors", 1)}}) {
        if (encoder->layout().sizes != states_.sizes)
            resize_.emplace(routines, tensors.under("resize"), encoder->layout(), states_);
        if (tensors.has("functions.output.weight")) {
            const Layout hidden{{tensors.size("functions.output.weight", 1)}};
            function_classes_ = tensors.size("functions.output.weight", 0);
            function_features_.emplace(routines, tensors.under("functions.features.0"), states_ + neighbours_, hidden);
            function_output_.emplace(routines, tensors.under("functions.output"), hidden, Layout{{function_classes_}});
        }
    }

    const Layout& states() const { return states_; }
    int feature_width() const { return tag_features_.outputs; }
    int function_classes() const { return function_classes_; }

    // Calls see(sentence) for each, with the encoder's normalized states at the left of s.joined. Then
    // calls finish(sentence) for each, with its head scores in s.arcs, its supertag features in
    // s.features, and what those were made from in s.sentence.
    template <class See, class Finish>
    void run(const Batch& batch, const std::vector<const std::byte*>& codes, size_t offset, Scratch& s, See see, Finish finish) const {
        encoder->encode(batch, codes, offset, s.encoded, s.inputs, s.lstm);
        if (resize_) {
            s.inputs.assign(routines_, batch.rows(), s.encoded.width, s.encoded.from());
            resize_->apply(s.inputs, 0, batch.rows(), s.resized);
        }
        Matrix<float>& states = resize_ ? s.resized : s.encoded;

        s.contexts.reshape(batch.rows(), context_.outputs);
        s.inputs.reshape(batch.rows(), states.width + s.contexts.width);
        for (int sentence = 0; sentence < batch.sentences(); ++sentence) {
            const int first = batch.starts[sentence], length = batch.length(sentence);
            normalize(states, first, length, s);
            see(sentence);
            first_heads_.score(length, s);
            find_neighbours(first, length, s);
            join_contexts(first, length, s);
            for (int i = 0; i < length; ++i) s.inputs.set(routines_, first + i, s.joined[i]);
        }

        second_pass_.add_to(batch, s.inputs, states, s.lstm);
        for (int sentence = 0; sentence < batch.sentences(); ++sentence) {
            const int first = batch.starts[sentence], length = batch.length(sentence);
            normalize(states, first, length, s);
            heads_.score(length, s);
            join_contexts(first, length, s);
            s.sentence.assign(routines_, length, s.joined.width, s.joined.from());
            tag_features_.apply(s.sentence, 0, length, s.features);
            routines_.rectify(s.features[0], length * s.features.width, LEAK);
            finish(sentence);
        }
    }

    // Within `finish`: the sentence's scores of function tags, into s.functions.
    void score_functions(int length, Scratch& s) const {
        function_features_->apply(s.sentence, 0, length, s.both);
        routines_.rectify(s.both[0], length * s.both.width, LEAK);
        s.sources.assign(routines_, length, s.both.width, s.both.from());
        function_output_->apply(s.sources, 0, length, s.functions);
    }

private:
    const Routines& routines_;
    Layout states_, neighbours_;
    std::optional<Linear> resize_;
    Biaffine first_heads_, heads_;
    Linear context_;
    BiLstm second_pass_;
    Linear tag_features_;
    std::optional<Linear> function_features_, function_output_;
    int function_classes_ = 0;

    static std::shared_ptr<const Encoder> encoder_of(const Routines& routines, const Tensors& tensors) {
        const Tensors own = tensors.under("encoder");
        if (!own.has("mean")) return std::make_shared<CompactEncoder>(routines, own);
        // With no layer to resize them, the states lie as those of the second pass do.
        const int size = own.size("mean", 0);
        return std::make_shared<AdapterEncoder>(routines, own, tensors.has("resize.weight") ? Layout{{size}} : repeated(2, size / 2));
    }

    // A sentence's states go to the left of s.joined, and in 8 bits to s.sentence.
    void normalize(const Matrix<float>& states, int first, int length, Scratch& s) const {
        s.joined.reshape(length, states.width + s.contexts.width);
        const int size = states_.size();
        for (int i = 0; i < length; ++i) routines_.normalize(states[first + i], states.width, size, NORMAL_SIZE, s.joined[i]);
        s.sentence.assign(routines_, length, states.width, s.joined.from());
    }

    void join_contexts(int first, int length, Scratch& s) const {
        const int width = s.contexts.width;
        for (int i = 0; i < length; ++i) std::copy_n(s.contexts[first + i], width, s.joined[i] + s.joined.width - width);
    }

    // With p(d, h) the probability in s.arcs that h is the head of d, word i's context has three parts:
    // the sum over h of p(i, h) f1(h); over d < i of p(d, i) f2(d); and over d > i of p(d, i) f3(d).
    // The last two are divided by the root of the expected number of those dependents, if it is over 1.
    void find_neighbours(int first, int length, Scratch& s) const {
        const int width = context_.outputs / 3;
        context_.apply(s.sentence, 0, length, s.features);
        routines_.rectify(s.features[0], length * s.features.width, LEAK);
        for (int i = 0; i < length; ++i) routines_.softmax(s.arcs[i], s.arcs.width);
        routines_.combine({length, length, width, s.arcs.from(), s.features.from(), s.contexts.to(first)});

        s.dependents.reshape(length, length);
        for (int part : {1, 2}) {
            s.dependents.fill(length, 0);
            for (int head = 0; head < length; ++head) {
                const int from = part == 1 ? 1 : head + 1, to = part == 1 ? head : length;
                float* const weights = s.dependents[head];
                float expected = 0;
                for (int d = from; d < to; ++d) expected += weights[d] = s.arcs[d][head];
                const float factor = 1 / std::sqrt(std::max(expected, 1.f));
                for (int d = from; d < to; ++d) weights[d] *= factor;
            }
            routines_.combine({length, length, width, s.dependents.from(), s.features.from(0, part * width),
                               s.contexts.to(first, part * width)});
        }
    }
};

}  // namespace treegraft::tagger
