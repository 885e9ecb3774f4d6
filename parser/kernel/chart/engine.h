// The agenda-and-chart engine: bottom-up parsing as deduction (Shieber, Schabes and Pereira 1995),
// with the items of Waszczuk, Savary and Parmentier (CIAA 2016). A strategy sets the order of the work.
//
// Above each inference rule, [X, i, j, g] is a passive item of the symbol X and [q, i, j, g] an active
// item in the state q, over the words i..j with the gap g, or - for none. Each rule also unifies its
// premises' bindings under the conditions of its arc or rule. An item finds its partners through an
// index on span ends or on the gap, so nothing is ever scanned for.
#pragma once

#include "forest.h"

namespace treegraft::chart {

// The agenda and a filter. This one admits everything, and goes from left to right as Earley's does.
class Strategy {
public:
    const bool filters;   // whether to ask `leads_on` and `admits`
    const bool reorders;  // whether it leaves that order; `push` then hears of each hyperarc, not each item

    explicit Strategy(int length, bool filtering = false, bool reordering = false)
        : filters(filtering), reorders(reordering), by_end_(length + 1) {}
    virtual ~Strategy() = default;

    // Whether any item in this state that ends here can be of use.
    virtual bool leads_on(int /*state*/, int /*end*/) { return true; }
    // Whether to add a hyperarc. It is asked before unification, so the item has no bindings yet.
    virtual bool admits(Item, Hyperarc) { return true; }
    // The first item in this state that ends here has come off the agenda.
    virtual void waits(const State&, int /*end*/) {}

    virtual void push(int number, Item item, Hyperarc) { by_end_[item.end].push_back(number); }

    // The next item, or NONE.
    virtual int pop() {
        while (end_ < count(by_end_) && by_end_[end_].empty()) ++end_;
        if (end_ == count(by_end_)) return NONE;
        const int number = by_end_[end_].back();
        by_end_[end_].pop_back();
        return number;
    }

private:
    std::vector<Ints> by_end_;
    int end_ = 0;
};

struct Word {
    int label, begin, end;
};

struct Goal {
    int label, conditions;
};

constexpr int MAX_CLASHES = 7;  // the sum of two must fit in Item::clashes

// What to parse, and how far.
struct Task {
    int length;
    std::vector<Word> words;  // a lattice
    std::vector<Goal> goals;
    int64_t max_hyperarcs;
    bool first;    // stop at the first goal
    bool unifies;  // if not, features are ignored
    int max_clashes;
};

class Engine {
public:
    Engine(std::shared_ptr<Automata> automata, const Task& task, Strategy& strategy, const Moves& moves)
        : automata_(std::move(automata)), rules_(*automata_->rules), task_(task), strategy_(strategy), moves_(moves),
          columns_(task.length + 1), symbols_beginning_(task.length + 1) {}

    std::shared_ptr<Forest> run() {
        for (const Word& word : task_.words) axiom({Thing::of_symbol(rules_.intern({WORD, word.label})), word.begin, word.end});
        if (const int empty = rules_.find(EMPTY, 0); empty != NONE)
            for (int at = 0; at <= task_.length; ++at) axiom({Thing::of_symbol(empty), at, at});
        // Hyperarcs are numbered by ints, and one step can add many.
        const int64_t budget = std::min<int64_t>(task_.max_hyperarcs, INT32_MAX / 2);
        for (int number; (number = strategy_.pop()) != NONE;) {
            const Item item = items_[number];
            if (!strategy_.reorders) close_columns_before(item.end);
            if (item.is_active()) visit_active(number, item);
            else if (task_.first && is_goal(item)) break;
            else visit_passive(number, item);
            if (hyperarc_count_ > budget) throw OutOfBudget{};
        }
        close_columns_before(count(columns_));
        std::vector<Inference> goals;
        for (int number = 0; number < count(items_); ++number)
            if (is_goal(items_[number])) goals.push_back({count(items_), {Applied::nothing(), number, NONE}});
        const auto items = std::make_shared<std::vector<Item>>(std::move(items_));
        return std::make_shared<Forest>(automata_, items, goals, std::move(filed_));
    }

private:
    struct Column {  // the items with one end, and their hyperarcs so far
        Table<Item> numbers;
        std::vector<Inference> inferences;
    };
    struct Waiting {  // active items with one state and end, and one of their arcs
        int actives;  // a list in `ending_`
        Arc arc;
    };
    struct Host {  // a node's bottom, and the rule by which a tree adjoins to it
        int item, rule;
    };

    // A unification that is not remembered takes about as long as this many hyperarcs without one.
    static constexpr int UNIFICATION_STEPS = 200;

    const std::shared_ptr<Automata> automata_;
    Rules& rules_;
    const Task& task_;
    Strategy& strategy_;
    const Moves& moves_;
    Pulse pulse_;

    // The chart. From left to right only one column grows at a time, and that fits in the cache.
    std::vector<Item> items_;
    std::vector<Column> columns_;
    int closed_ = 0;   // the columns before this one are complete
    Hyperarcs filed_;  // and these are their hyperarcs
    int64_t hyperarc_count_ = 0;

    // The indexes, of the items that have come off the agenda.
    Multimap<Pair, int> ending_;       // active items, by state and end
    Multimap<Pair, Waiting> wanting_;  // the same, by a symbol that they can take, and end
    Multimap<Pair, int> beginning_;    // passive items, by symbol and begin
    Ints symbols_beginning_;           // how many symbols that has for each position
    Multimap<Pair, Host> hosts_;       // adjunction sites, by auxiliary symbol and span
    Multimap<Pair, int> auxiliaries_;  // auxiliary trees, by symbol and gap

    Ints results_;
    std::vector<std::pair<int, Span<Arc>>> matches_;

    // Inference rules

    //  ----------------  the word w is at i..j        ----------------
    //   [w, i, j, -]                                   [empty, i, i, -]
    void axiom(const Item& item) { conclude(item, {Applied::nothing(), NONE, NONE}, NOTHING, ALWAYS, NOTHING); }

    //   [X, i, j, g]
    //  --------------  a rule starts with X, which leads to q
    //   [q, i, j, g]
    void start(const Arc& arc, int number, const Item& child) {
        if (strategy_.filters && !strategy_.leads_on(arc.target, child.end)) return;
        Item item = child;
        item.thing = Thing::of_state(arc.target);
        conclude(item, {Applied::of_arc(arc.conditions), NONE, number}, NOTHING, arc.conditions, child.bindings);
    }

    //   [q, i, j, g]   [X, j, k, h]
    //  -----------------------------  X leads from q to r; one of g and h at most is a gap
    //        [r, i, k, g or h]
    //
    // By the kind of X, this is scanning, substitution, sister-adjunction, or the taking of a foot or a subtree.
    void advance(Arc arc, Span<int> actives, int number, Item child) {
        if (strategy_.filters && !strategy_.leads_on(arc.target, child.end)) return;
        for (int each : actives) {
            const Item active = items_[each];
            if (active.has_gap() && child.has_gap()) continue;
            Item item(Thing::of_state(arc.target), active.begin, child.end);
            item.take_gap(active.has_gap() ? active : child);
            item.clashes = active.clashes + child.clashes;
            conclude(item, {Applied::of_arc(arc.conditions), each, number}, active.bindings, arc.conditions, child.bindings);
        }
    }

    //   [q, i, j, g]                                 [bottom of N, i, j, g]
    //  --------------  a rule of N ends in q        ------------------------  N needs no adjunction
    //   [N, i, j, g]                                      [N, i, j, g]
    void complete(int rule_number, int conditions, int number, const Item& below) {
        Item item = below;
        item.thing = Thing::of_symbol(rules_.rule(rule_number).head);
        conclude(item, {Applied::of_rule(rule_number), number, NONE}, below.bindings, conditions, NOTHING);
    }

    //   [bottom of N, i, j, g]
    //  ------------------------  trees can adjoin at N, whose label is A
    //   [foot A, i, j, i..j]
    void predict_foot(int auxiliary, const Item& bottom) {
        Item foot(Thing::of_symbol(rules_.find(FOOT, rules_.symbol(auxiliary).label)), bottom.begin, bottom.end);
        foot.gap_begin = bottom.begin, foot.gap_end = bottom.end;
        axiom(foot);
    }

    //   [bottom of N, j, k, g]   [auxiliary A, i, l, j..k]
    //  ----------------------------------------------------  trees can adjoin at N, whose label is A
    //                      [N, i, l, g]
    void adjoin(const Host& host, int auxiliary) {
        const Rule& rule = rules_.rule(host.rule);
        const Item bottom = items_[host.item], tree = items_[auxiliary];
        Item item(Thing::of_symbol(rule.head), tree.begin, tree.end);
        item.take_gap(bottom);
        item.clashes = bottom.clashes + tree.clashes;
        conclude(item, {Applied::of_rule(host.rule), host.item, auxiliary}, bottom.bindings, rule.conditions, tree.bindings);
    }

    // Finding the other premise. Ties between derivations go to the hyperarc that came first, so the
    // order of these loops shows in the results.

    void visit_active(int number, const Item& item) {
        const State& state = automata_->opened(item.thing.state(), moves_);
        for (const Exit& exit : state.exits) complete(exit.rule, exit.conditions, number, item);
        if (state.arcs.empty()) return;
        const int actives = ending_.add({item.thing.state(), item.end}, number);
        if (ending_.list(actives).size() == 1) {
            strategy_.waits(state, item.end);
            for (const Arc& arc : state.arcs) wanting_.add({arc.symbol, item.end}, {actives, arc});
        }
        if (!symbols_beginning_[item.end]) return;
        int symbols = 0;
        matches_.clear();
        for_each_symbol(state, [&](Span<Arc> arcs) {
            ++symbols;
            if (const int found = beginning_.number({arcs[0].symbol, item.end}); found != NONE) matches_.emplace_back(found, arcs);
        });
        pulse_(symbols);
        // The side with fewer symbols sets the order: the chart's by arrival, or the state's.
        if (symbols_beginning_[item.end] <= symbols)
            std::sort(matches_.begin(), matches_.end(), [](const auto& a, const auto& b) { return a.first < b.first; });
        for (const auto& [found, arcs] : matches_)
            for (int child : beginning_.list(found))
                for (const Arc& arc : arcs) advance(arc, {&number, &number + 1}, child, items_[child]);
    }

    void visit_passive(int number, const Item& item) {
        const int symbol = item.thing.symbol();
        if (rules_.symbol(symbol).kind == AUXILIARY) {
            auxiliaries_.add({symbol, item.gap()}, number);
            for (const Host& host : hosts_[{symbol, item.gap()}]) adjoin(host, number);
            return;
        }
        symbols_beginning_[item.begin] += beginning_.list(beginning_.add({symbol, item.begin}, number)).size() == 1;
        for (const Waiting& waiting : wanting_[{symbol, item.begin}])
            advance(waiting.arc, ending_.list(waiting.actives), number, item);
        automata_->for_each_layer([&](const Automata& layer) {
            for (const Arc& arc : layer.starts[symbol]) start(arc, number, item);
            for (int rule : layer.sites[symbol]) visit_site({number, rule}, item);
        });
    }

    void visit_site(const Host& host, const Item& bottom) {
        const Rule& rule = rules_.rule(host.rule);
        if (rule.auxiliary == NONE) return complete(host.rule, rule.conditions, host.item, bottom);
        const Pair key{rule.auxiliary, bottom.span()};
        if (hosts_.list(hosts_.add(key, host)).size() == 1) predict_foot(rule.auxiliary, bottom);
        for (int auxiliary : auxiliaries_[key]) adjoin(host, auxiliary);
    }

    // Adding to the chart

    // An item for each way in which the `held` bindings and the `taken` ones meet the conditions.
    void conclude(Item item, Hyperarc hyperarc, int held, int conditions, int taken) {
        pulse_(1);
        if (item.clashes > task_.max_clashes || (strategy_.filters && !strategy_.admits(item, hyperarc))) return;
        item.bindings = NOTHING;
        if ((conditions == ALWAYS && held == NOTHING) || !task_.unifies) add(item, hyperarc);
        else add_unified(item, hyperarc, held, conditions, taken);
    }

    // The item keeps only the variables that still matter, so that more items are equal.
    void add_unified(Item item, Hyperarc hyperarc, int held, int conditions, int taken) {
        const int keep = item.is_active() ? automata_->state(item.thing.state()).live : rules_.rule(hyperarc.applied.rule()).keep;
        unify(item, held, conditions, taken, keep);
        for (int bindings : results_) item.bindings = bindings, add(item, hyperarc);
    }

    void unify(Item& item, int held, int conditions, int taken, int keep) {
        pulse_(UNIFICATION_STEPS);
        automata_->bindings->apply(held, conditions, taken, keep, false, results_);
        if (!results_.empty() || item.clashes >= task_.max_clashes) return;
        ++item.clashes;
        automata_->bindings->apply(held, conditions, taken, keep, true, results_);
    }

    void add(Item item, Hyperarc hyperarc) {
        Column& column = columns_[item.end];
        const int fresh = count(items_), number = column.numbers.insert(item, fresh);
        column.inferences.emplace_back() = {number, hyperarc};
        ++hyperarc_count_;
        if (number == fresh) items_.emplace_back() = item;
        if (number == fresh || strategy_.reorders) strategy_.push(number, item, hyperarc);
    }

    // No rule concludes an item that ends before one of its premises, so a column is complete once
    // the agenda has left it. The next one will be about as large, and takes over its memory.
    void close_columns_before(int end) {
        for (; closed_ < end; ++closed_) {
            Column done = std::move(columns_[closed_]);
            filed_.file(done.inferences, count(items_));
            pulse_(count(done.inferences));
            if (strategy_.reorders || closed_ + 1 == count(columns_)) continue;
            Column& next = columns_[closed_ + 1];
            next.numbers.reserve(done.numbers.size());
            done.inferences.assign(next.inferences.begin(), next.inferences.end());
            next.inferences.swap(done.inferences);
        }
    }

    bool is_goal(Item item) {
        if (item.is_active() || item.begin != 0 || item.end != task_.length) return false;
        const Node& symbol = rules_.symbol(item.thing.symbol());
        for (const Goal& goal : task_.goals) {
            if (symbol.kind != INITIAL || symbol.label != goal.label) continue;
            if (goal.conditions == ALWAYS || !task_.unifies) return true;
            unify(item, NOTHING, goal.conditions, item.bindings, NO_NAMES);
            return !results_.empty();
        }
        return false;
    }
};

}  // namespace treegraft::chart
