// A whole model: one network or several, whose scores are averaged.
#pragma once

#include "member.h"
#include "supertags.h"

namespace treegraft::tagger {

class Ensemble {
public:
    // `parts` has MOST_PARTS rows of tags.vectors for each supertag; see pipeline/models/parts.py.
    Ensemble(const Routines& routines, const Tensors& tensors, const std::vector<int32_t>& parts,
             const std::vector<int32_t>& parts_of_speech)
        : routines_(routines), supertags_(count(parts_of_speech)) {
        std::vector<Tensors> each{tensors};
        for (std::string name; tensors.has((name = "others." + std::to_string(count(each) - 1)) + ".tags.bias");)
            each.push_back(tensors.under(name));
        members_.reserve(each.size());
        for (const Tensors& own : each) {
            const Member& member = members_.emplace_back(routines, own);
            require(member.function_classes() == function_classes(), "the members differ in their function tags");
            root_.resize(root_.size() + member.encoder->code_bytes());
            member.encoder->write_root(root_.data() + root_.size() - member.encoder->code_bytes());
            feature_width_ += member.feature_width();
        }
        add_screen(each, parts, parts_of_speech);
    }

    size_t code_bytes() const { return root_.size(); }
    int function_classes() const { return members_[0].function_classes(); }

    // Writes each word's code, which is its members' codes one after the other.
    void spell(const std::vector<WordIds>& words, const std::vector<std::byte*>& codes) const {
        size_t offset = 0;
        for (const Member& member : members_) {
            const auto* compact = dynamic_cast<const CompactEncoder*>(member.encoder.get());
            require(compact, "only a compact encoder spells words");
            compact->spell(words.data(), count(words), codes.data(), offset);
            offset += compact->code_bytes();
        }
    }

    // Scores sentences of those lengths from their tokens' codes. Returns, if they are wanted,
    // each token's scores of function tags.
    std::vector<float> score(const std::vector<int>& lengths, const std::vector<const std::byte*>& codes, bool functions,
                             Choices& choices) const {
        std::vector<Sentence> sentences;
        int tokens = 0;
        for (int length : lengths) {
            require(length >= 0 && length <= MAX_WORDS, "a sentence is over the limit of 1,000 words");
            require(length <= count(codes) - tokens, "there must be one code for each token");
            if (length) sentences.push_back({tokens, length});
            tokens += length;
        }
        require(tokens == choices.tokens() && choices.inventory.size() == supertags_, "the choices are for other input");
        std::stable_sort(sentences.begin(), sentences.end(), [](Sentence a, Sentence b) { return a.words > b.words; });

        Work work{codes, choices};
        work.features.reshape(tokens, feature_width_);
        if (functions) work.functions.resize(static_cast<size_t>(tokens) * function_classes());
        if (choices.beliefs) choices.beliefs->states.resize(static_cast<size_t>(tokens) * members_[0].states().size());
        for (int first = 0, size; first < count(sentences); first += size) {
            size = std::clamp(BATCH_WORDS / sentences[first].words / TILE * TILE, TILE, BATCH_SENTENCES);
            size = std::min(size, count(sentences) - first);
            score_batch(&sentences[first], size, work);
        }
        screen_->choose(work.features, choices);
        return std::move(work.functions);
    }

private:
    static constexpr int MOST_PARTS = 16;
    // A batch is whole tiles of rows (see tiles.h): enough to share the reading of the weights, and
    // few enough to stay in the cache.
    static constexpr int TILE = 6, BATCH_SENTENCES = 24, BATCH_WORDS = 600;

    struct Sentence {
        int first_token, words;
    };

    struct Work {
        const std::vector<const std::byte*>& codes;
        Choices& choices;
        Matrix<float> features{};  // of every token, for the supertags
        std::vector<float> functions{};
        Scratch scratch{};
        Matrix<float> arcs{};
    };

    const Routines& routines_;
    const int supertags_;
    std::vector<Member> members_;
    int feature_width_ = 0;
    std::optional<SupertagScreen> screen_;
    std::vector<std::byte> root_;

    // A supertag's vector is half the sum of its parts'. With the members' vectors side by side, as
    // their features will be, one product gives the mean of their scores.
    void add_screen(const std::vector<Tensors>& each, const std::vector<int32_t>& parts,
                    const std::vector<int32_t>& parts_of_speech) {
        require(supertags_ > 0 && parts.size() == size_t{MOST_PARTS} * supertags_, "the supertags do not fit the weights");
        Matrix<float> vectors(supertags_, feature_width_);
        Buffer<float> bias(supertags_);
        const float share = 1.f / count(each);
        int column = 0;
        for (const Tensors& tensors : each) {
            const int known = tensors.size("tags.vectors", 0);
            const Matrix<float> table = tensors.matrix("tags.vectors", {{known}}, {{tensors.size("tags.vectors", 1)}});
            const Buffer<float> own_bias = tensors.vector("tags.bias", {{supertags_}});
            for (int id = 0; id < supertags_; ++id) {
                bias[id] += own_bias[id] * share;
                float* const sum = vectors[id] + column;
                for (int place = 0; place < MOST_PARTS; ++place) {
                    const int32_t part = parts[size_t{MOST_PARTS} * id + place];
                    require(part >= 0 && part < known, "the supertags do not fit the weights");
                    if (!part) continue;
                    for (int i = 0; i < table.width; ++i) sum[i] += table[part][i] * (share / 2);
                }
            }
            column += table.width;
        }
        screen_.emplace(routines_, std::move(vectors), std::move(bias), parts_of_speech);
    }

    void score_batch(const Sentence* sentences, int size, Work& work) const {
        Batch batch;
        std::vector<const std::byte*> codes;
        for (int s = 0; s < size; ++s) {
            codes.push_back(root_.data());
            const auto first = work.codes.begin() + sentences[s].first_token;
            codes.insert(codes.end(), first, first + sentences[s].words);
            batch.starts.push_back(count(codes));
        }
        work.arcs.reshape(batch.rows(), padded(batch.length(0)));
        work.arcs.fill(batch.rows(), 0);

        Scratch& scratch = work.scratch;
        const float share = 1.f / count(members_);
        size_t offset = 0;
        int column = 0;
        for (const Member& member : members_) {
            const auto add_scores = [&](int s) {
                const int length = batch.length(s), classes = work.functions.empty() ? 0 : function_classes();
                if (classes) member.score_functions(length, scratch);
                for (int i = 1; i < length; ++i) {
                    const int row = batch.starts[s] + i, token = sentences[s].first_token + i - 1;
                    for (int j = 0; j < length; ++j) work.arcs[row][j] += scratch.arcs[i][j] * share;
                    std::copy_n(scratch.features[i], member.feature_width(), work.features[token] + column);
                    for (int c = 0; c < classes; ++c)
                        work.functions[static_cast<size_t>(token) * classes + c] += scratch.functions[i][c] * share;
                    if (&member == &members_.back()) work.choices.choose_heads(token, i, work.arcs[row], length);
                }
            };
            const auto note_states = [&](int s) {
                if (!work.choices.beliefs || &member != &members_[0]) return;
                const size_t size = member.states().size();
                for (int i = 1; i < batch.length(s); ++i) {
                    float* const out = &work.choices.beliefs->states[(sentences[s].first_token + i - 1) * size];
                    member.states().each([&](int from, int to, int part) { std::copy_n(scratch.joined[i] + to, part, out + from); });
                }
            };
            member.run(batch, codes, offset, scratch, note_states, add_scores);
            offset += member.encoder->code_bytes();
            column += member.feature_width();
        }
    }
};

}  // namespace treegraft::tagger
