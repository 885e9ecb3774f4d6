// From scores to each word's best supertags and heads, without a softmax over all of them.
// Scores from torch come here too.
#pragma once

#include <numeric>
#include <optional>

#include "arrays.h"

namespace treegraft::tagger {

constexpr int32_t FREE = -1;

// What is known of a word beforehand.
struct Given {
    int32_t part_of_speech = FREE, excluded_part_of_speech = FREE, supertag = FREE, head = FREE;

    bool limits_parts() const { return part_of_speech != FREE || excluded_part_of_speech != FREE; }
    bool allows(int32_t part) const { return part_of_speech == FREE ? part != excluded_part_of_speech : part == part_of_speech; }
};

struct Candidate {
    float score;
    int32_t id;

    Candidate() {}  // unset, so that a list grows without being filled twice
    Candidate(float score, int32_t id) : score(score), id(id) {}
};

// A supertag, another that is the same without some levels, and how many (treebank/levels.py).
struct Simpler {
    int32_t supertag, simpler, levels;
};

// One distribution a token: token t has the entries starts[t] to starts[t + 1].
struct Distributions {
    std::vector<int32_t> starts{0}, ids;
    std::vector<double> probabilities;
};

// Keeps for each token, in any order, at most `most` entries, none below `least` times the best.
class Shortlists {
public:
    const float margin;  // the lowest score to keep, less the best

    Shortlists(const Routines& routines, int tokens, int most, double least)
        : margin(static_cast<float>(std::log(least))), routines_(routines), most_(most), spans_(tokens) {
        require(most >= 1 && least > 0 && least <= 1, "the limits of a distribution are out of range");
    }

    // The best score of a padded row.
    float best_of(const float* row, int width) const {
        const float best = routines_.maximum(row, width);
        check_finite(best);
        return best;
    }

    int most() const { return most_; }

    // A score that at least `wanted` entries of a padded row reach, and few more. Dealt into twice
    // as many piles, the best of each are distinct entries: it is the lowest of the highest of these.
    float floor_of(const float* row, int width, int wanted) {
        const int piles = padded(2 * wanted);
        if (piles > width) return FORBIDDEN;
        if (count(piles_) < piles) piles_.resize(piles), pile_ranks_.resize(piles);
        routines_.pile_maxima(row, width, piles, piles_.data());
        routines_.rank(piles_.data(), piles, pile_ranks_.data());
        for (int i = 0; i < piles; ++i) piles_[i] = pile_ranks_[i] < wanted ? -piles_[i] : FORBIDDEN;
        return -routines_.maximum(piles_.data(), piles);
    }

    // Appends the entries of a padded row that reach `floor`. `ids` names the columns, if they need it.
    void gather(const float* row, int width, float floor, const int32_t* ids, std::vector<Candidate>& into) {
        if (count(places_) < width) places_.resize(width);
        const int found = routines_.find_at_least(row, width, floor, places_.data()), before = count(into);
        into.resize(before + found);
        for (int i = 0; i < found; ++i) into[before + i] = {row[places_[i]], ids ? ids[places_[i]] : places_[i]};
    }

    // The entries of a padded row that are within the margin of its best.
    std::vector<Candidate>& near_best(const float* row, int width) {
        candidates_.clear();
        gather(row, width, best_of(row, width) + margin, nullptr, candidates_);
        return candidates_;
    }

    void fix(int token, int32_t id) {
        candidates_.assign(1, {0.f, id});
        choose(token, candidates_);
    }

    // Keeps the best candidates, with a softmax over those alone.
    void choose(int token, const std::vector<Candidate>& candidates) {
        int kept = sort_best(candidates);
        check_finite(kept ? sorted_[0].score : FORBIDDEN);
        while (sorted_[kept - 1].score < sorted_[0].score + margin) --kept;
        for (int i = 0; i < kept; ++i) values_[i] = sorted_[i].score;
        std::fill(values_.begin() + kept, values_.begin() + padded(kept), FORBIDDEN);
        routines_.softmax(values_.data(), padded(kept));
        const size_t first = entries_.size();
        require(first + kept < INT32_MAX, "there are too many scores for one batch");
        spans_[token] = {static_cast<int>(first), kept};
        entries_.resize(first + kept);
        for (int i = 0; i < kept; ++i) entries_[first + i] = {values_[i], sorted_[i].id};
    }

    // Best first. Partage TSV has eight decimals, and so have these, so that both lead to the same trees.
    Distributions distributions() const {
        constexpr double DECIMALS = 1e8;
        Distributions out;
        for (const Span& span : spans_) out.starts.push_back(out.starts.back() + span.size);
        out.ids.resize(out.starts.back());
        out.probabilities.resize(out.starts.back());
        for (int token = 0; token < count(spans_); ++token)
            for (int i = 0; i < spans_[token].size; ++i) {
                const Entry& entry = entries_[spans_[token].first + i];
                out.ids[out.starts[token] + i] = entry.id;
                out.probabilities[out.starts[token] + i] = static_cast<int32_t>(entry.probability * DECIMALS + 0.5) / DECIMALS;
            }
        return out;
    }

private:
    struct Span {
        int first = 0, size = 0;
    };
    struct Entry {
        float probability;
        int32_t id;
    };

    const Routines& routines_;
    const int most_;
    std::vector<Span> spans_;
    std::vector<Entry> entries_;
    std::vector<Candidate> candidates_, contenders_, sorted_;
    std::vector<int32_t> places_;
    Buffer<float> values_, ranks_, piles_, pile_ranks_;

    static void check_finite(float best) {
        if (!(std::fabs(best) < 1e20f)) throw std::overflow_error("its scores are not finite");
    }

    // Puts the best into sorted_, ties in their given order, and returns how many to keep.
    int sort_best(const std::vector<Candidate>& candidates) {
        const std::vector<Candidate>& contenders = narrowed(candidates);
        const int size = count(contenders);
        load_scores(contenders);
        routines_.rank(values_.data(), size, ranks_.data());
        sorted_.assign(size, {0.f, FREE});
        for (int i = 0; i < size; ++i) {
            int place = static_cast<int>(ranks_[i]);
            while (sorted_[place].id != FREE) ++place;  // equals share a rank, and the places after it
            sorted_[place] = contenders[i];
        }
        return std::min(size, most_);
    }

    // Ranking takes quadratic time, so a long list first loses what cannot be among the best.
    const std::vector<Candidate>& narrowed(const std::vector<Candidate>& candidates) {
        const int size = count(candidates);
        if (size / 3 <= most_) return candidates;
        load_scores(candidates);
        std::fill(values_.begin() + size, values_.begin() + padded(size), FORBIDDEN);
        const float floor = floor_of(values_.data(), padded(size), most_);
        contenders_.resize(size);
        int kept = 0;
        for (const Candidate& candidate : candidates) {
            contenders_[kept] = candidate;
            kept += candidate.score >= floor;
        }
        contenders_.resize(kept);
        return contenders_;
    }

    void load_scores(const std::vector<Candidate>& candidates) {
        const int width = padded(count(candidates));
        if (count(values_) < width) values_.resize(width), ranks_.resize(width);
        for (int i = 0; i < count(candidates); ++i) values_[i] = candidates[i].score;
    }
};

// What choosing needs to know of a model's supertags.
struct Inventory {
    const std::vector<int32_t> parts_of_speech;
    const std::vector<Simpler> simpler;  // in the order of their supertags
    std::vector<int32_t> first_simpler;  // supertag t has the rows first_simpler[t] to first_simpler[t + 1]

    Inventory(std::vector<int32_t> parts, std::vector<Simpler> rows)
        : parts_of_speech(std::move(parts)), simpler(std::move(rows)), first_simpler(size() + 1) {
        int last = 0;
        for (const Simpler& row : simpler) {
            require(last <= row.supertag && row.supertag < size() && row.simpler >= 0 && row.simpler < size(),
                    "a simpler supertag is out of range");
            ++first_simpler[(last = row.supertag) + 1];
        }
        std::partial_sum(first_simpler.begin(), first_simpler.end(), first_simpler.begin());
    }

    int size() const { return count(parts_of_speech); }
};

// What a student learns from: the network's own distributions, before simpler supertags are raised
// and heads are weighed, and a row of its encoder's states for each token.
struct Beliefs {
    static constexpr int MOST = 24;
    static constexpr double LEAST = 1e-4;

    Shortlists tags, heads;
    std::vector<float> states;

    Beliefs(const Routines& routines, int tokens) : tags(routines, tokens, MOST, LEAST), heads(routines, tokens, MOST, LEAST) {}
};

// The supertags and heads of some sentences' tokens, which are numbered through from 0.
class Choices {
public:
    const Inventory& inventory;
    Shortlists tags, heads;
    std::optional<Beliefs> beliefs;

    Choices(const Routines& routines, const Inventory& inventory, int tokens, std::vector<Given> given, int max_tags,
            int max_heads, double min_probability, float head_weight, bool with_beliefs)
        : inventory(inventory), tags(routines, tokens, max_tags, min_probability),
          heads(routines, tokens, max_heads, min_probability), tokens_(tokens), given_(std::move(given)),
          head_weight_(head_weight), places_(inventory.size(), FREE) {
        if (with_beliefs) beliefs.emplace(routines, tokens);
        require(given_.empty() || count(given_) == tokens, "there must be one entry of what is given for each token");
        require(head_weight > 0 && head_weight < 1e6f, "the heads' weight is out of range");
        for (const Given& each : given_)
            require(each.supertag >= FREE && each.supertag < inventory.size() && each.head >= FREE,
                    "a given supertag or head is out of range");
    }

    int tokens() const { return tokens_; }
    Given given(int token) const { return given_.empty() ? Given{} : given_[token]; }

    // From the scores of the supertags that are worth considering.
    void choose_tags(int token, std::vector<Candidate>& candidates) {
        if (given(token).supertag != FREE) return tags.fix(token, given(token).supertag);
        if (beliefs) beliefs->tags.choose(token, candidates);
        if (!inventory.simpler.empty()) raise_simpler(candidates);
        tags.choose(token, candidates);
    }

    // From the scores of all supertags.
    void choose_tags(int token, const float* scores) {
        const Given fixed = given(token);
        if (fixed.supertag != FREE) return tags.fix(token, fixed.supertag);
        const int size = inventory.size();
        row_.assign(scores, scores + size);
        row_.resize(padded(size), FORBIDDEN);
        if (fixed.limits_parts())
            for (int id = 0; id < size; ++id)
                if (!fixed.allows(inventory.parts_of_speech[id])) row_[id] = FORBIDDEN;
        choose_tags(token, tags.near_best(row_.data(), count(row_)));
    }

    // From the scores of the root and of each word, for the word at `position`.
    void choose_heads(int token, int position, const float* scores, int size) {
        if (given(token).head != FREE) return heads.fix(token, given(token).head);
        row_.assign(padded(size), FORBIDDEN);
        const auto choose = [&](Shortlists& lists, float weight) {
            for (int head = 0; head < size; ++head) row_[head] = scores[head] * weight;
            row_[position] = FORBIDDEN;
            lists.choose(token, lists.near_best(row_.data(), count(row_)));
        };
        if (beliefs) choose(beliefs->heads, 1);
        choose(heads, head_weight_);
    }

private:
    static constexpr float LEVEL_COST = 0.01f;  // enough to break a tie, and to show in eight decimals

    const int tokens_;
    const std::vector<Given> given_;
    const float head_weight_;
    Buffer<float> row_;
    std::vector<int32_t> places_;  // of each supertag among the candidates; FREE between tokens

    // score(simpler) = max(score(simpler), score(supertag) + LEVEL_COST * levels), over all rows.
    void raise_simpler(std::vector<Candidate>& candidates) {
        const int scored = count(candidates);
        for (int i = 0; i < scored; ++i) places_[candidates[i].id] = i;
        for (int i = 0; i < scored; ++i) {
            const auto [score, id] = candidates[i];
            for (int row = inventory.first_simpler[id]; row < inventory.first_simpler[id + 1]; ++row) {
                const Candidate raised{score + LEVEL_COST * inventory.simpler[row].levels, inventory.simpler[row].simpler};
                int32_t& place = places_[raised.id];
                if (place == FREE) place = count(candidates), candidates.push_back(raised);
                candidates[place].score = std::max(candidates[place].score, raised.score);
            }
        }
        for (const Candidate& candidate : candidates) places_[candidate.id] = FREE;
    }
};

}  // namespace treegraft::tagger
