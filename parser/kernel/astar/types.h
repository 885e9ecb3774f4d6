// Costs, limits and the arrays that cross the boundary.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "../common/checks.h"
#include "../common/table.h"

namespace treegraft {

// Costs are fixed-point, so sums are exact and no result depends on the order of additions.
using Cost = int64_t;
constexpr double COST_UNIT = 1 << 30;
// Above any sentence's real cost, yet one for each word still fits in a Cost.
constexpr Cost IMPOSSIBLE = Cost{1} << 52;

// The widths of an item's key. parser/support/limits.py repeats the limits for messages.
constexpr int MAX_WORDS = 1000;
constexpr int MAX_SUPERTAGS = 10000;
constexpr int POSITION_BITS = 10;
constexpr int ID_BITS = 22;
constexpr int MAX_DEMANDS = 4;  // of given phrases on one span, a bit each

constexpr double UNBOUNDED = HUGE_VAL;

inline Cost cost_of(double probability) {
    return static_cast<Cost>(0.5 - std::log(probability) * COST_UNIT);
}

inline Cost cost_of_weight(double weight) {
    return weight * COST_UNIT < IMPOSSIBLE ? static_cast<Cost>(weight * COST_UNIT) : IMPOSSIBLE;
}

// Each of `rows` owns the range starts[i]..starts[i + 1] of an array of `size` entries.
inline void require_starts(const std::vector<int32_t>& starts, size_t size) {
    require(!starts.empty() && starts.front() == 0 && static_cast<size_t>(starts.back()) == size,
            "starts must run from 0 to the length of the array that they index");
    for (size_t i = 1; i < starts.size(); ++i)
        require(starts[i - 1] <= starts[i], "starts must not decrease");
}

// One sparse distribution a token.
struct Distributions {
    std::vector<int32_t> starts{0}, ids;
    std::vector<double> values;

    double probability(int token, int32_t id) const {
        double found = 0;
        for (int i = starts[token]; i < starts[token + 1]; ++i)
            if (ids[i] == id && values[i] > found) found = values[i];
        return found;
    }

    void validate(size_t tokens) const {
        require(starts.size() == tokens + 1, "there must be one distribution for each token");
        require(ids.size() == values.size(), "ids and probabilities differ in length");
        require_starts(starts, ids.size());
    }
};

// Scored sentences. Head ids count from 1, and 0 is the root; a token with no heads takes any.
struct Batch {
    std::vector<int32_t> sentence_starts{0};
    Distributions tags, heads;
    int supertags_needed = 0;

    int size() const { return count(sentence_starts) - 1; }

    void validate() {
        require(!tags.starts.empty(), "there must be one distribution for each token");
        const size_t tokens = tags.starts.size() - 1;
        require_starts(sentence_starts, tokens);
        tags.validate(tokens);
        heads.validate(tokens);
        for (const Distributions* each : {&tags, &heads})
            for (double p : each->values) require(p >= 0 && p <= 1, "a probability is outside [0, 1]");
        for (int id : tags.ids) {
            require(id >= 0 && id < INT32_MAX, "a supertag id is out of range");
            if (id >= supertags_needed) supertags_needed = id + 1;
        }
        for (int s = 0; s < size(); ++s) {
            const int first = sentence_starts[s], last = sentence_starts[s + 1];
            require(last - first <= MAX_WORDS, "a sentence is over the limit of 1,000 words");
            for (int i = heads.starts[first]; i < heads.starts[last]; ++i)
                require(heads.ids[i] >= 0 && heads.ids[i] <= last - first,
                        "a head lies outside its sentence");
        }
    }
};

struct Options {
    std::vector<std::string> start_labels;  // none: any
    int max_tags = INT32_MAX, max_heads = INT32_MAX;
    double min_probability = 0, beta = 0;
    int64_t max_steps = INT64_MAX, max_bytes = INT64_MAX;
    bool tight_estimate = true;
    bool deepen = false;  // see deepening.h
};

enum Status { EXACT, NO_PARSE, OUT_OF_BUDGET };

struct OutOfBudget {};

// What a derivation says of one word. `node` counts the head's tree in preorder; `order` is the
// place among that node's children for a sister tree, and grows outwards for adjunctions.
struct Attachment {
    int32_t supertag = NONE, head = 0, node = NONE, order = 0;
};

struct Derivation {
    std::vector<Attachment> words;
    double weight = 0;
};

}  // namespace treegraft
