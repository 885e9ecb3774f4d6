// The output layer over supertags, which skips most of them for most words.
#pragma once

#include "choice.h"
#include "linear.h"

namespace treegraft::tagger {

// Every word gets the scores of the common supertags. It gets those of a part of speech's rare
// supertags only if a common one with that part of speech is plausible, which is near the
// best in both score and rank. The plausible ones are then scored again in floats: in 8 bits, this
// one layer would err three times as much as all before it.
class SupertagScreen {
public:
    // `vectors` and `bias` have a row for each supertag, the most frequent first.
    SupertagScreen(const Routines& routines, Matrix<float> vectors, Buffer<float> bias, const std::vector<int32_t>& parts_of_speech)
        : routines_(routines), vectors_(std::move(vectors)), bias_(std::move(bias)), parts_of_speech_(parts_of_speech) {
        const int supertags = count(parts_of_speech);
        for (int32_t part : parts_of_speech) require(part >= 0 && part < supertags, "a part of speech is out of range");
        const int parts = 1 + *std::max_element(parts_of_speech.begin(), parts_of_speech.end());
        std::vector<std::vector<int32_t>> ids(parts + 1);
        std::vector<int> seen(parts);
        for (int id = 0; id < supertags; ++id) {
            const int part = parts_of_speech[id];
            const bool common = seen[part]++ < COMMON_EACH || id < COMMON;
            ids[common ? parts : part].push_back(id);
        }
        for (std::vector<int32_t>& own : ids) {
            Matrix<float> weights(padded(count(own)), vectors_.width);
            Buffer<float> offsets(padded(count(own)), FORBIDDEN);
            for (int i = 0; i < count(own); ++i) {
                std::copy_n(vectors_[own[i]], vectors_.width, weights[i]);
                offsets[i] = bias_[own[i]];
            }
            groups_.push_back({std::move(own), Linear(routines, weights, offsets)});
        }
    }

    // Chooses for every token, from its row of `features`.
    void choose(const Matrix<float>& features, Choices& choices) const {
        Block block;
        block.candidates.resize(BLOCK), block.best.resize(BLOCK), block.floors.resize(BLOCK), block.wanted.resize(groups_.size() - 1);
        block.gathered.reshape(TOGETHER, features.width);
        for (block.first = 0; block.first < choices.tokens(); block.first += BLOCK) {
            const int end = std::min(block.first + BLOCK, choices.tokens());
            block.features.assign(routines_, end - block.first, features.width, features.from(block.first));
            for (int first = block.first; first < end; first += TOGETHER)
                score_common(first, std::min(TOGETHER, end - first), choices, block);
            for (int part = 0; part < count(block.wanted); ++part) score_rare(part, choices.tags, block);
            for (int token = block.first; token < end; ++token) {
                std::vector<Candidate>& candidates = block.candidates[token - block.first];
                refine(features[token], block.best[token - block.first] + PLAUSIBLE, candidates);
                choices.choose_tags(token, candidates);
            }
        }
    }

private:
    static constexpr int COMMON = 1024, COMMON_EACH = 16;  // of all, and of each part of speech
    static constexpr float PLAUSIBLE = -9.21f;             // a ten-thousandth of the best
    static constexpr int CONTENDERS = 24;                  // or as many as are to be kept, if that is more
    static constexpr float ROUNDING = 0.3f;                // how far 8 bits may lower a score
    // A block's tokens share the reading of rare supertags' weights; TOGETHER rows of scores stay in the cache.
    static constexpr int BLOCK = 480, TOGETHER = 12;

    struct Group {
        std::vector<int32_t> ids;
        Linear layer;
    };

    struct Block {
        int first;
        std::vector<std::vector<Candidate>> candidates;
        std::vector<float> best;  // each token's highest score of a common supertag
        std::vector<float> floors;  // and the lowest that is worth a look
        std::vector<std::vector<int>> wanted;  // for each part of speech, the tokens where it is plausible
        Quantized features, gathered;  // of all its tokens, and of some that want one group
        Matrix<float> scores;
    };

    const Routines& routines_;
    Matrix<float> vectors_;
    Buffer<float> bias_;
    std::vector<int32_t> parts_of_speech_;
    std::vector<Group> groups_;  // each part of speech's rare supertags, and last the common ones

    void score_common(int first, int rows, Choices& choices, Block& block) const {
        const Group& common = groups_.back();
        common.layer.apply(block.features, first - block.first, rows, block.scores);
        for (int token = first; token < first + rows; ++token) {
            float* const scores = block.scores[token - first];
            if (const Given given = choices.given(token); given.limits_parts())
                for (int i = 0; i < count(common.ids); ++i)
                    if (!given.allows(parts_of_speech_[common.ids[i]])) scores[i] = FORBIDDEN;
            const float best = choices.tags.best_of(scores, block.scores.width);
            const float reached = choices.tags.floor_of(scores, block.scores.width, std::max(choices.tags.most(), CONTENDERS));
            const float floor = std::max(best + std::min(choices.tags.margin, PLAUSIBLE), reached - ROUNDING);
            block.best[token - block.first] = best, block.floors[token - block.first] = floor;
            std::vector<Candidate>& candidates = block.candidates[token - block.first];
            candidates.clear();
            choices.tags.gather(scores, block.scores.width, floor, common.ids.data(), candidates);
            for (const Candidate& candidate : candidates) {
                std::vector<int>& tokens = block.wanted[parts_of_speech_[candidate.id]];
                if (candidate.score >= best + PLAUSIBLE && (tokens.empty() || tokens.back() != token)) tokens.push_back(token);
            }
        }
    }

    void score_rare(int part, Shortlists& tags, Block& block) const {
        const Group& rare = groups_[part];
        std::vector<int>& tokens = block.wanted[part];
        for (int first = 0; first < count(tokens) && !rare.ids.empty(); first += TOGETHER) {
            const int rows = std::min(TOGETHER, count(tokens) - first);
            for (int row = 0; row < rows; ++row) block.gathered.copy(row, block.features, tokens[first + row] - block.first);
            rare.layer.apply(block.gathered, 0, rows, block.scores);
            for (int row = 0; row < rows; ++row) {
                const int place = tokens[first + row] - block.first;
                tags.gather(block.scores[row], block.scores.width, std::max(block.floors[place], block.best[place] + tags.margin),
                            rare.ids.data(), block.candidates[place]);
            }
        }
        tokens.clear();
    }

    void refine(const float* features, float floor, std::vector<Candidate>& candidates) const {
#if defined(__GNUC__)
        for (const auto& [score, id] : candidates)
            if (score >= floor)
                for (int i = 0; i < vectors_.width; i += LANES) __builtin_prefetch(vectors_[id] + i);
#endif
        for (auto& [score, id] : candidates)
            if (score >= floor) score = bias_[id] + routines_.dot(features, vectors_[id], vectors_.width);
    }
};

}  // namespace treegraft::tagger
