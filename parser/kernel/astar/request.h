// What is asked of a sentence besides its derivation, and the answer.
#pragma once

#include "confidence.h"

namespace treegraft {

struct Request {
    const PlainLabels* labels = nullptr;  // none: no plain tree is wanted, and nothing below applies
    std::vector<GivenPhrase> phrases;
    std::optional<Weighing> weighing;  // none: no probabilities
    bool consensus = false;

    Phrases phrases_in(const Grammar& grammar) const {
        if (!labels) return {};
        require(labels->size() == grammar.labels.size(), "the labels are those of another grammar");
        require(!weighing || (weighing->temperature > 0 && weighing->margin >= 0), "the temperature must be positive");
        return {phrases, *labels};
    }
};

struct Found {
    Derivation derivation;
    std::vector<PlainNode> own_tree;  // the derivation's
    std::vector<PlainNode> tree;      // the same, or the consensus
    std::string pattern;              // of `tree`
    std::shared_ptr<const Confidence> confidence;
};

// `confidence` may be null. The consensus is given only for the `best` derivation.
inline Found answer(const Grammar& grammar, const Request& request, Derivation derivation,
                    std::shared_ptr<const Confidence> confidence, bool best) {
    Found found{std::move(derivation), {}, {}, {}, std::move(confidence)};
    if (!request.labels) return found;
    found.own_tree = plain_tree(derived_tree(grammar, found.derivation), *request.labels, true);
    if (found.confidence) found.confidence->rate(found.own_tree);
    found.tree = best && request.consensus && found.confidence ? found.confidence->consensus(found.own_tree, request.phrases)
                                                               : found.own_tree;
    found.pattern = plain_pattern(found.tree, request.labels->names);
    return found;
}

// The answer for a sentence's `best` derivation, with the probabilities that the request asks for.
inline Found weighed(Chart& chart, const Grammar& grammar, const Batch& batch, int sentence, const Request& request,
                     Derivation best) {
    std::shared_ptr<const Confidence> confidence;
    if (request.labels && request.weighing)
        confidence = std::make_shared<Confidence>(chart, grammar, *request.labels, batch, sentence, best, *request.weighing);
    return answer(grammar, request, std::move(best), std::move(confidence), true);
}

struct Outcome {
    Status status;
    int64_t hyperarcs;
    std::optional<Found> found;
};

inline Outcome parse_sentence(Chart& chart, const Grammar& grammar, const Batch& batch, int sentence,
                              const Options& options, const Request& request) {
    chart.steps = 0;
    std::optional<Derivation> best;
    try {
        best = find_best(chart, batch, sentence, options.deepen);
    } catch (const OutOfBudget&) {
        return {OUT_OF_BUDGET, chart.steps, std::nullopt};
    }
    const int64_t hyperarcs = chart.steps;
    if (!best) return {NO_PARSE, hyperarcs, std::nullopt};
    return {EXACT, hyperarcs, weighed(chart, grammar, batch, sentence, request, std::move(*best))};
}

// The best cover by partial derivations. A word that none covers stands alone, with its best
// supertag. The trees of the pieces lie side by side.
inline Found find_pieces(const Grammar& grammar, const Batch& batch, int sentence, Options options,
                         const PlainLabels* labels, std::function<void()> poll) {
    options.tight_estimate = false;  // it would discard what no whole derivation uses
    Chart chart(grammar, options, Request{labels}.phrases_in(grammar), std::move(poll));
    try {
        chart.start(batch, sentence, {});
        while (!chart.exhausted()) chart.advance();
    } catch (const OutOfBudget&) {
        // The pieces found so far will do.
    }
    Found found{best_pieces(chart)};
    std::vector<int> kept;
    int token = batch.sentence_starts[sentence];
    for (Attachment& word : found.derivation.words) {
        require(batch.tags.starts[token] < batch.tags.starts[token + 1], "a word has no supertag");
        prune(batch.tags, token, 1, 0, 0, kept);
        if (word.supertag == NONE) word.supertag = batch.tags.ids[kept.empty() ? batch.tags.starts[token] : kept[0]];
        ++token;
    }
    if (labels) found.tree = found.own_tree = plain_tree(derived_tree(grammar, found.derivation), *labels, false);
    return found;
}

}  // namespace treegraft
