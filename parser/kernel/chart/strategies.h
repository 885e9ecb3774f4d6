// The left-corner filter, and A* driven by multiword expressions.
#pragma once

#include <queue>
#include <tuple>

#include "engine.h"

namespace treegraft::chart {

// Filters from both sides, as Moore (2000) does for context-free grammars. From above: it builds at a
// position only what can start something that is wanted there. From below: it keeps an unfinished rule
// only if the next word can start something that the rule wants.
class LeftCorner : public Strategy {
public:
    LeftCorner(const Automata& automata, const Task& task)
        : Strategy(task.length, true), automata_(automata), symbols_(automata.rules->symbol_count()),
          possible_(size_t(symbols_) * (task.length + 1)), wanted_(possible_.size()) {
        const Rules& rules = *automata.rules;
        for (const Word& word : task.words) allow(rules.find(WORD, word.label), word.begin);
        // What starts with an empty leaf could go on with any word.
        const int empty = rules.find(EMPTY, 0);
        for (int at = 0; at <= task.length; ++at) allow(empty, at);
        for (const Goal& goal : task.goals) want(rules.find(INITIAL, goal.label), 0);
    }

    bool leads_on(int number, int end) override {
        const State& state = automata_.state(number);
        if (!state.exits.empty() || state.rest != NONE) return true;
        return std::any_of(state.arcs.begin(), state.arcs.end(), [&](const Arc& arc) { return possible_[cell(arc.symbol, end)]; });
    }

    // What is wanted at a position is known only when all that ends there is done, so empty items pass.
    bool admits(Item item, Hyperarc hyperarc) override {
        if (item.begin == item.end || (hyperarc.first == NONE && hyperarc.second == NONE)) return true;
        const auto is_wanted = [&](int symbol) -> bool { return wanted_[cell(symbol, item.begin)]; };
        if (!item.is_active()) return is_wanted(item.thing.symbol());
        const Ints& heads = automata_.state(item.thing.state()).heads;
        return std::any_of(heads.begin(), heads.end(), is_wanted);
    }

    void waits(const State& state, int end) override {
        for (const Arc& arc : state.arcs) want(arc.symbol, end);
    }

private:
    const Automata& automata_;
    const int symbols_;
    std::vector<bool> possible_, wanted_;  // by position and symbol
    Ints pending_;
    Pulse pulse_;

    size_t cell(int symbol, int at) const { return size_t(at) * symbols_ + symbol; }

    // Marks a symbol, and all that it leads to, as far as `mark` says that they are new.
    template <class Mark>
    void close(int symbol, Multimap<int, int> Automata::*links, Mark mark) {
        if (symbol == NONE || !mark(symbol)) return;
        for (pending_.assign({symbol}); !pending_.empty();) {
            const int from = pending_.back();
            pending_.pop_back();
            automata_.for_each_layer([&](const Automata& layer) {
                for (int to : (layer.*links)[from])
                    if (mark(to)) pending_.push_back(to);
            });
            pulse_(1);
        }
    }

    void allow(int symbol, int at) {
        close(symbol, &Automata::left_parents, [&](int each) {
            return !possible_[cell(each, at)] && (possible_[cell(each, at)] = true);
        });
    }

    void want(int symbol, int at) {
        close(symbol, &Automata::left_corners, [&](int each) {
            return possible_[cell(each, at)] && !wanted_[cell(each, at)] && (wanted_[cell(each, at)] = true);
        });
    }
};

// A* after Waszczuk, Savary and Parmentier (2016), Promoting multiword expressions in A* TAG parsing.
//
// A tree's weight is shared equally among its words, and the estimate for an item is the sum of the
// least shares of the words outside it. Over a whole sentence those shares are a constant, so items are
// ordered by their cost: what their finished trees weigh above their words' least shares.
class BestFirst : public Strategy {
public:
    explicit BestFirst(const Rules& rules) : Strategy(0, false, true), rules_(rules) {
        for (int number = 0; number < rules.first_tree + count(rules.trees); ++number) {
            const Tree& tree = rules.tree(number);
            for (int word : tree.sure_words) offer(word, tree.weight / count(tree.sure_words));
            // A word that the tree can be without cannot count on a share of it.
            for (int word : tree.unsure_words) offer(word, 0);
        }
    }

    // Of equally good items, the widest and then the newest comes first.
    void push(int number, Item item, Hyperarc hyperarc) override {
        double cost = cost_of(hyperarc.first) + cost_of(hyperarc.second);
        if (hyperarc.ends_rule()) cost += excess(rules_.rule(hyperarc.applied.rule()));
        if (number == count(costs_)) costs_.push_back(cost), done_.push_back(false);
        else if (cost < costs_[number]) costs_[number] = cost;
        else return;
        heap_.emplace(-cost, item.end - item.begin - (item.gap_end - item.gap_begin), number);
    }

    int pop() override {
        while (!heap_.empty()) {
            const int number = std::get<2>(heap_.top());
            heap_.pop();
            if (!done_[number]) return done_[number] = true, number;
        }
        return NONE;
    }

private:
    // Costs are rounded to 12 decimals, or a tree that weighs just its shares would cost a rounding error.
    static constexpr double ROUNDING = 1e12;

    const Rules& rules_;
    Table<int> words_;
    std::vector<double> shares_, costs_;
    std::vector<bool> done_;
    std::priority_queue<std::tuple<double, int, int>> heap_;  // -cost, words covered, item

    void offer(int word, double share) {
        const int number = words_.number(word);
        if (number == count(shares_)) shares_.push_back(share);
        shares_[number] = std::min(shares_[number], share);
    }

    double cost_of(int item) const { return item == NONE ? 0 : costs_[item]; }

    double excess(const Rule& rule) const {
        if (rule.tree == NONE || rule.weight == 0) return 0;
        double shared = 0;
        for (int word : rules_.tree(rule.tree).sure_words) shared += shares_[words_.find(word)];
        return std::max(0.0, std::nearbyint((rule.weight - shared) * ROUNDING) / ROUNDING);
    }
};

}  // namespace treegraft::chart
