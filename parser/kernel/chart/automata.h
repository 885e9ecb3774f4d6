// One layer of rules as automata: a plain list, a prefix tree, or a minimal automaton
// (Waszczuk, Savary and Parmentier, CIAA 2016). A state is a place in the bodies of some rules.
#pragma once

#include <functional>

#include "rules.h"

namespace treegraft::chart {

enum Compression { LIST, TRIE, MINIMAL };

struct Arc {
    int symbol, conditions, target;
};

struct Exit {  // a rule that can end in a state
    int rule, conditions;
};

struct State {
    std::vector<Arc> arcs;  // those of one symbol are side by side
    std::vector<Exit> exits;
    Ints heads;                        // of the rules that pass through here
    int live = NO_NAMES;               // the variables that matter from here on
    int parent = NONE, symbol = NONE;  // in a prefix tree, the arc that leads here
    Take sister;
    int rule = NONE, rest = NONE;  // of a factorized rule's state, until its arcs have been worked out
};

// A way for a factorized rule to go on: by taking its `child`, or by ending if that is NONE. It is
// left with `rest`, which looks at the variables in `live`. compiled/expressions.py works them out.
struct Move {
    int conditions, child, rest, live;
};
using Moves = std::function<std::vector<Move>(int rest)>;

// Calls `visit` with each run of arcs that have one symbol.
template <class Visit>
void for_each_symbol(const State& state, Visit visit) {
    const Arc *first = state.arcs.data(), *end = first + state.arcs.size();
    for (const Arc* last = first; first != end; first = last) {
        while (last != end && last->symbol == first->symbol) ++last;
        visit(Span<Arc>{first, last});
    }
}

class Automata {
public:
    const std::shared_ptr<const Automata> base;
    const std::shared_ptr<Bindings> bindings;
    const std::shared_ptr<Rules> rules;
    Multimap<int, Arc> starts;  // by symbol, the arcs that start a rule with it
    Multimap<int, int> sites;   // by a node's bottom, the rules that make the node of it
    // By symbol, those that its items can start with; and the reverse.
    Multimap<int, int> left_corners, left_parents;
    bool is_factorized = false;

    Automata(std::shared_ptr<const Automata> under, std::shared_ptr<Bindings> features, std::shared_ptr<Rules> own,
             Compression compression, const Moves& moves)
        : base(std::move(under)), bindings(std::move(features)), rules(std::move(own)) {
        if (base) {
            // Factorized states change as they are opened, so each sentence has its own copy of the base's.
            first_state_ = base->first_factorized_, is_factorized = base->is_factorized;
            states_.assign(base->states_.begin() + first_state_, base->states_.end());
            by_rest_ = base->by_rest_;
        }
        const int first_plain = state_count();
        Ints roots(rules->rules.size(), NONE);
        for (int at = 0; at < count(roots); ++at) {
            Rule& rule = rules->rules[at];
            rule.probability = Probability::of_weight(rule.weight);
            if (rule.is_site) add_site(rules->first_rule + at);
            else if (rule.expression == NONE) roots[at] = add_plain(rules->first_rule + at, compression);
        }
        finish(first_plain, compression);
        first_factorized_ = state_count();
        for (int at = 0; at < count(roots); ++at)
            if (rules->rules[at].expression != NONE) roots[at] = add_factorized(rules->first_rule + at, moves);
        Table<int> done;
        for (int root : roots)
            if (const int known = done.size(); root != NONE && done.number(root) == known)
                for (const Arc& arc : state(root).arcs) starts.add(arc.symbol, arc);
    }

    int first_state() const { return first_state_; }
    int state_count() const { return first_state_ + count(states_); }
    const State& state(int number) const { return number < first_state_ ? base->states_[number] : states_[number - first_state_]; }

    // A state that an item has reached. References to states last until the next call.
    const State& opened(int number, const Moves& moves) {
        if (state(number).rest != NONE) open(number, moves(state(number).rest), false);
        return state(number);
    }

    template <class Visit>
    void for_each_layer(Visit visit) const {
        if (base) visit(*base);
        visit(*this);
    }

private:
    std::vector<State> states_;
    int first_state_ = 0, first_factorized_ = 0;
    Table<Pair> roots_;    // by sister symbol and conditions
    Table<Triple> next_;   // by state, symbol and conditions
    Table<Pair> by_rest_;  // by rule and rest
    Table<Pair> corners_;
    Sequences endings_;
    Ints first_with_ending_;

    State& own(int number) { return states_[number - first_state_]; }

    int new_state(const Rule& rule) {
        states_.emplace_back().sister = rule.sister;
        return state_count() - 1;
    }

    void add_corner(int parent, int corner) {
        if (const int known = corners_.size(); corner != NONE && corners_.number({parent, corner}) == known)
            left_corners.add(parent, corner), left_parents.add(corner, parent);
    }

    void add_site(int number) {
        const Rule& rule = rules->rule(number);
        const int bottom = rule.body[0].symbol;
        sites.add(bottom, number);
        add_corner(rule.head, rule.auxiliary == NONE ? bottom : rule.auxiliary);
        // A foot starts where the node that it stands for starts.
        if (rule.auxiliary != NONE) add_corner(rules->find(FOOT, rules->symbol(rule.auxiliary).label), bottom);
    }

    // Rules start in one state, whatever their heads, unless sister trees tell them apart.
    int add_plain(int number, Compression compression) {
        const Rule& rule = rules->rule(number);
        add_corner(rule.head, rule.sister.symbol), add_corner(rule.head, rule.body[0].symbol);
        const int fresh = state_count();
        const int root = compression == LIST ? fresh : roots_.insert({rule.sister.symbol, rule.sister.conditions}, fresh);
        if (root == fresh) new_state(rule);
        int at = root;
        own(at).heads.push_back(rule.head);
        for (const Take& take : rule.body) {
            const int target = next_.insert({at, take.symbol, take.conditions}, state_count());
            if (target == state_count()) {
                new_state(rule);
                own(target).parent = at, own(target).symbol = take.symbol;
                own(at).arcs.push_back({take.symbol, take.conditions, target});
            }
            own(at = target).heads.push_back(rule.head);
        }
        own(at).exits.push_back({compression == MINIMAL ? first_twin(number, own(at)) : number, rule.conditions});
        return root;
    }

    // For states to merge, rules that differ only in their bodies must end as one: the first of them.
    int first_twin(int number, const State& last) {
        Rule& rule = rules->rules[number - rules->first_rule];
        // The first two places are for the bits of the weight.
        Ints key{0, 0, rule.head, rule.conditions, rule.keep, rule.sister.symbol, rule.sister.conditions};
        std::memcpy(key.data(), &rule.weight, sizeof(double));
        if (rule.tree != NONE) {
            Ints words = rules->tree(rule.tree).sure_words;
            std::sort(words.begin(), words.end());
            key.insert(key.end(), words.begin(), words.end());
        }
        // Rules with the same body too stay apart, by a count of the copies: each is a derivation of its own.
        for (key.push_back(0);; ++key.back()) {
            const int ending = endings_.number(key);
            if (ending == count(first_with_ending_)) return first_with_ending_.push_back(number), number;
            const int first = first_with_ending_[ending];
            if (std::any_of(last.exits.begin(), last.exits.end(), [&](Exit exit) { return exit.rule == first; })) continue;
            rule.twin = std::exchange(rules->rules[first - rules->first_rule].twin, number);
            return first;
        }
    }

    // From the ends of the rules backwards: find the live variables, and merge states with one future.
    void finish(int first, Compression compression) {
        Sequences futures;
        Ints first_with_future, merged(state_count() - first);
        for (int number = state_count() - 1; number >= first; --number) {
            State& here = own(number);
            for (Arc& arc : here.arcs) {
                arc.target = merged[arc.target - first];
                here.live = bindings->with(bindings->either(here.live, own(arc.target).live), arc.conditions);
            }
            for (const Exit& exit : here.exits)
                here.live = bindings->with(bindings->either(here.live, rules->rule(exit.rule).keep), exit.conditions);
            sort_unique(here.heads);
            merged[number - first] = number;
            if (compression == MINIMAL && here.parent != NONE) {
                const int future = futures.number(future_of(here));
                if (future == count(first_with_future)) first_with_future.push_back(number);
                merged[number - first] = first_with_future[future];
            }
            add_loop(number);
            group_arcs(here);
        }
        roots_ = {}, next_ = {}, endings_ = {};
    }

    static Ints future_of(const State& state) {
        std::vector<Triple> ways;
        for (const Exit& exit : state.exits) ways.push_back({NONE, exit.conditions, exit.rule});
        for (const Arc& arc : state.arcs) ways.push_back({arc.symbol, arc.conditions, arc.target});
        std::sort(ways.begin(), ways.end());
        Ints key{state.sister.symbol, state.sister.conditions};
        for (const Triple& way : ways) key.insert(key.end(), way.begin(), way.end());
        return key;
    }

    // A sister tree can come anywhere among the children, and leaves the rule where it was.
    void add_loop(int number) {
        State& here = own(number);
        if (here.sister.symbol == NONE) return;
        here.live = bindings->with(here.live, here.sister.conditions);
        here.arcs.push_back({here.sister.symbol, here.sister.conditions, number});
    }

    static void group_arcs(State& state) {
        if (count(state.arcs) < 3) return;
        Table<int> ranks;
        for (const Arc& arc : state.arcs) ranks.number(arc.symbol);
        if (ranks.size() == count(state.arcs)) return;
        std::stable_sort(state.arcs.begin(), state.arcs.end(),
                         [&](const Arc& a, const Arc& b) { return ranks.find(a.symbol) < ranks.find(b.symbol); });
    }

    // A factorized rule can stand for 10^28 plain ones, so its states are made only as items reach them.
    int add_factorized(int number, const Moves& moves) {
        const Rule& rule = rules->rule(number);
        const std::vector<Move> first = moves(rule.expression);
        int live = NO_NAMES;
        for (const Move& move : first) live = bindings->with(bindings->either(live, move.live), move.conditions);
        const int root = new_factorized(number, rule.expression, live);
        open(root, first, true);
        for (const Arc& arc : state(root).arcs) add_corner(rule.head, arc.symbol);
        is_factorized = true;
        return root;
    }

    int new_factorized(int rule_number, int rest, int live) {
        const Rule& rule = rules->rule(rule_number);
        const int number = new_state(rule);
        State& made = own(number);
        made.rule = rule_number, made.rest = rest, made.heads = {rule.head};
        made.live = bindings->with(bindings->either(live, rule.keep), rule.conditions);
        add_loop(number);
        return number;
    }

    void open(int number, const std::vector<Move>& moves, bool is_root) {
        const int rule_number = own(number).rule;
        const Rule& rule = rules->rule(rule_number);
        for (const Move& move : moves) {
            require(move.child >= NONE && move.child < count(rule.body), "the rule has no such child");
            if (move.child == NONE && !is_root) {
                own(number).exits.push_back({rule_number, bindings->both(move.conditions, rule.conditions)});
                continue;
            }
            // A node that is left with no children has an empty leaf.
            const int symbol = move.child == NONE ? rules->find(EMPTY, 0) : rule.body[move.child].symbol;
            const int target = by_rest_.insert({rule_number, move.rest}, state_count());
            if (target == state_count()) new_factorized(rule_number, move.rest, move.live);
            own(number).arcs.push_back({symbol, move.conditions, target});
        }
        own(number).rest = NONE;
        group_arcs(own(number));
    }
};

}  // namespace treegraft::chart
