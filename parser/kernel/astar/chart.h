// The A* search: one agenda, one chart, and one function for each inference rule.
//
// It is A* parsing of TAG as weighted deduction (Waszczuk, Savary and Parmentier 2017, "Multiword
// expression-aware A* TAG parsing revisited"), over scored supertags and heads (Bladier, Waszczuk,
// Kallmeyer and Janke 2019, "From partial neural graph-based LTAG parsing towards full parsing").
// Their items are dotted rules, read from left to right. Ours grow outwards from the anchor, so
// that every item knows its word; docs/astar.md sets the two sets of rules side by side.
//
// An item [q, i, j, g] : w says that the words i..j, without those of the gap g under a foot, can
// be built as far as the state q at the inside cost w. The states (states.h) are written
//
//     t•s        the supertag t, about to take the step s; t•s' is the state after that step
//     t•end      a finished chain of t, which another of its chains takes
//     done(a,X)  some whole tree of the word a, which attaches by the symbol X
//     for(h,X)   some whole tree that attaches to the word h by X, its arc paid
//     foot(X)    a span that a foot with the label X may cover
//
// Each rule below has its premises over its conclusion. The agenda gives out items by w plus the
// outside estimate (estimate.h). That sum never falls, so an item's first w is its lowest.
#pragma once

#include <functional>

#include "estimate.h"
#include "phrases.h"
#include "states.h"

namespace treegraft {

// A hyperarc. `first` is the item that was extended, or NONE for an axiom. `second` is the item
// that it took; but in an axiom it is the supertag, and from a COMPLETE item the arc.
struct Edge {
    int first = NONE, second = NONE;
};

struct Item {
    Cost inside, outside;  // w, and the estimate; both count only what lies above the words' floors
    Edge best;             // the hyperarc that gave `inside`
    int state, gap;        // gap 0: no foot below
    int16_t begin, end;
    uint8_t met;  // which of the phrases given for exactly this span it contains (phrases.h)
    bool done;    // it has left the agenda, so `inside` is final
};

// What one search of a sentence looks at.
struct Scope {
    double slack = UNBOUNDED;       // see Choices::load
    double max_weight = UNBOUNDED;  // of the derivations that are wanted
    bool every_node = false;        // see States::build
    bool every_hyperarc = false;    // fill Chart::alternatives
    const Derivation* around = nullptr;  // see Choices::load
};

class Chart {
public:
    struct Alternative {
        Edge edge;
        Cost inside;
        int previous;
    };

    Choices choices;
    States states;
    std::vector<Item> items;
    int goal = NONE;
    int64_t steps = 0;
    // With `every_hyperarc`, every hyperarc of an item, as a list from its last one.
    std::vector<Alternative> alternatives;
    std::vector<int> last_alternative;

    // `poll` is called every few milliseconds, and may throw to stop the search.
    Chart(const Grammar& grammar, Options options, Phrases phrases, std::function<void()> poll)
        : choices(grammar), grammar_(grammar), options_(std::move(options)), phrases_(std::move(phrases)),
          poll_(std::move(poll)) {}

    // Empties the chart for a new search, which goes on with the budget that `steps` leaves.
    void start(const Batch& batch, int sentence, const Scope& scope) {
        require(sentence >= 0 && sentence < batch.size(), "there is no such sentence");
        require(batch.supertags_needed <= count(grammar_.trees), "a supertag id is out of range");
        items.clear(), alternatives.clear(), last_alternative.clear(), agenda_.clear(), ready_.clear();
        meetings_.clear(), links_.clear(), item_ids_.clear(FEW_KEYS), meeting_ids_.clear(FEW_KEYS);
        if (gaps_.size() != 1) gap_ids_.clear(FEW_KEYS), gaps_.assign(1, Gap{});
        goal = NONE, next_check_ = 0, frontier_ = 0;
        every_hyperarc_ = scope.every_hyperarc;
        every_node_ = scope.every_node || phrases_.any();
        choices.load(batch, sentence, options_, scope.slack, scope.around);
        phrases_.prepare(choices.length);
        if (options_.tight_estimate) choices.remove_unusable();
        if (!estimate_.prepare(choices, options_.tight_estimate, every_node_)) return;
        max_priority_ = cost_of_weight(scope.max_weight) - estimate_.floors;
        states.build(grammar_, choices, every_node_, options_.max_bytes);
        for (const Axiom& axiom : states.axioms) seed(axiom);
    }

    bool exhausted() const { return ready_.empty() && agenda_.empty(); }

    // Every derivation that costs less than this is in the chart.
    Cost frontier() const {
        return !ready_.empty() ? frontier_ : agenda_.empty() ? IMPOSSIBLE : agenda_.front().priority;
    }

    void advance() {
        int id;
        if (!ready_.empty()) {
            id = ready_.back();
            ready_.pop_back();
        } else {
            std::pop_heap(agenda_.begin(), agenda_.end());
            frontier_ = agenda_.back().priority;
            id = agenda_.back().item;
            agenda_.pop_back();
        }
        if (items[id].done) return;
        items[id].done = true;
        switch (states[items[id].state].kind) {
            case WAITING: return wait(id);
            case COMPLETE: return attach(id);
            case GOAL: goal = id; return;
            default: return offer(id);
        }
    }

    bool find_goal() {
        while (goal == NONE && !exhausted()) advance();
        return goal != NONE;
    }

    // Long work outside the chart answers to the same budget.
    void spend(int64_t extra_bytes = 0) {
        if (++steps < next_check_) return;
        if (steps > options_.max_steps || bytes() + extra_bytes > options_.max_bytes) throw OutOfBudget{};
        next_check_ = std::min(steps + CHECK_EVERY - 1, options_.max_steps) + 1;
        if (++checks_ % POLL_EVERY == 0) poll_();
    }

private:
    // Steps between two looks at the budget, and looks between two polls, which take the GIL.
    static constexpr int CHECK_EVERY = 1024, POLL_EVERY = 128;
    static constexpr int AROUND = 2;  // besides LEFT and RIGHT: how an adjunction meets its host
    static constexpr int GAP_BITS = ID_BITS - MAX_DEMANDS;  // an item's gap and `met` share a key's `extra`

    // All that tells the items of one state apart.
    struct Extent {
        int begin, end, gap = 0;
        uint8_t met = 0;
    };
    struct Entry {
        Cost priority;
        int item;
        // The heap puts its greatest first.
        bool operator<(const Entry& other) const {
            return priority != other.priority ? priority > other.priority : item > other.item;
        }
    };
    struct Gap {
        int begin = 0, end = 0;
        Cost bound = 0;   // the least that whatever fills it can cost
        uint8_t met = 0;  // of whatever fills it
    };
    // The chains that wait at one place for one state, and the items offered there.
    struct Meeting {
        int waiting = NONE, offered = NONE;
    };
    struct Link {
        int item, next;
    };

    const Grammar& grammar_;
    const Options options_;
    Phrases phrases_;
    const std::function<void()> poll_;
    Estimate estimate_;
    std::vector<Entry> agenda_;
    std::vector<int> ready_;  // items at the frontier's priority, which need no heap
    Cost frontier_ = 0, max_priority_ = IMPOSSIBLE;
    bool every_hyperarc_ = false, every_node_ = false;
    std::vector<Gap> gaps_;
    std::vector<Meeting> meetings_;
    std::vector<Link> links_;
    static constexpr int FEW_KEYS = 256;  // the room with which a search starts
    Table<uint64_t> item_ids_, meeting_ids_, gap_ids_;
    int64_t next_check_ = 0, checks_ = 0;

    int64_t bytes() const {
        return choices.bytes() + states.bytes() + phrases_.bytes() +
               item_ids_.bytes() + meeting_ids_.bytes() + gap_ids_.bytes() +
               items.size() * (sizeof(Item) + sizeof(int)) + agenda_.size() * sizeof(Entry) +
               meetings_.size() * sizeof(Meeting) + links_.size() * sizeof(Link) +
               alternatives.size() * sizeof(Alternative);
    }

    // The four fields side by side, in 22 + 10 + 10 + 22 bits.
    static uint64_t key(uint64_t state, uint64_t begin, uint64_t end, uint64_t extra) {
        return ((state << POSITION_BITS | begin) << POSITION_BITS | end) << ID_BITS | extra;
    }

    // Inference rules

    // ANCHOR   ----------------------------------   t is a supertag of the word a, and s its first step
    //          [t•s, a, a+1] : cost(t) - floor(a)
    //
    // EMPTY    ---------------   s starts a chain of t that does not hold the anchor
    //          [t•s, i, i] : 0
    void seed(const Axiom& axiom) {
        const Tag& tag = choices.tags[axiom.tag];
        const int word = choices.groups[tag.group].word;
        if (axiom.seed == AT_ANCHOR)
            return derive(axiom.state, {word, word + 1}, tag.cost - estimate_.floor[word], {NONE, axiom.tag});
        const int first = axiom.seed == ANYWHERE_LEFT ? 0 : axiom.seed == BEFORE_ANCHOR ? word : word + 1;
        const int last = axiom.seed == ANYWHERE_RIGHT ? choices.length : word;
        for (int at = first; at <= last; ++at) derive(axiom.state, {at, at}, 0, {});
    }

    //          [t•s, i, j, g] : w
    // PASS     -------------------   s may be repeated, and so also left out
    //          [t•s', i, j, g] : w
    void pass(int id, const Item& item) { derive(states[item.state].next, extent_of(item), item.inside, {id, NONE}); }

    //          [t•s, i, j, g]
    // FOOT     ---------------------------   s adjoins at a node with the label X
    //          [foot(X), i, j, (i, j)] : 0
    //
    // So a foot covers only spans where such a node has been built. The first one is the cheapest,
    // and bounds what lies under the foot.
    void predict_foot(int foot, const Item& host) {
        const int gap = gap_ids_.insert(key(foot, host.begin, host.end, host.met), count(gaps_));
        if (gap < count(gaps_)) return;
        if (gaps_.size() >> GAP_BITS) throw OutOfBudget{};
        gaps_.push_back({host.begin, host.end, host.inside + host.outside, host.met});
        derive(foot, {host.begin, host.end, gap, host.met}, 0, {});
    }

    //          [t•s, i, j, g] : w    [q, j, k, g'] : v
    // EXTEND   ---------------------------------------   and its mirror image, if s looks left
    //          [t•r, i, k, g or g'] : w + v
    //
    // With a the word of t, and X the symbol of s:
    //
    //     s is                 q                  r
    //     substitution         for(a,X)           s'
    //     sister-adjunction    for(a,X)           s, as more may follow
    //     the foot             foot(X)            s'
    //     another chain of t   that chain's end   s'
    void extend(int waiting, int offered) {
        const Item &host = items[waiting], &taken = items[offered];
        Extent whole{std::min(host.begin, taken.begin), std::max(host.end, taken.end), host.gap ? host.gap : taken.gap};
        if (phrases_.any())
            for (const Item* part : {&host, &taken}) {
                if (part->begin == whole.begin && part->end == whole.end) whole.met |= part->met;
                else if (!phrases_.all_met(part->begin, part->end, part->met)) return;
            }
        const State& state = states[host.state];
        derive(state.step.repeats() ? host.state : state.next, whole, host.inside + taken.inside, {waiting, offered});
    }

    //          [t•s, i, j, g] : w    [for(a,X), h, k, (i, j)] : v
    // ADJOIN   --------------------------------------------------   s adjoins by X; more may follow
    //          [t•s, h, k, g] : w + v
    void adjoin(int waiting, int offered) {
        const Item &host = items[waiting], &auxiliary = items[offered];
        derive(host.state, {auxiliary.begin, auxiliary.end, host.gap, auxiliary.met}, host.inside + auxiliary.inside,
               {waiting, offered});
    }

    //          [done(a,X), i, j, g] : w
    // ATTACH   ---------------------------------------   h is a head of a, and no word of the item
    //          [for(h,X), i, j, g] : w + cost(h -> a)
    //
    //          [done(a,X), 0, n] : w
    // ROOT     ---------------------------   X substitutes, and has a start label
    //          goal : w + cost(root -> a)
    //
    // Paying the arc here merges all trees that reach one head by one symbol over one span.
    void attach(int id) {
        const Item item = items[id];
        const Group& group = choices.groups[states[item.state].group];
        for (int a = group.first_arc; a < group.last_arc; ++a) {
            const Arc& arc = choices.arcs[a];
            int state = States::GOAL_STATE;
            if (arc.head == ROOT) {
                if (item.end - item.begin < choices.length) continue;
                if (phrases_.any() && !phrases_.all_met(item.begin, item.end, item.met)) continue;
            } else {
                state = states.offer(choices, arc.head, group.symbol);
                if (state == NONE || covers(item, arc.head)) continue;
            }
            derive(state, extent_of(item), item.inside + arc.cost, {id, a});
        }
    }

    // Finding the two premises of EXTEND and ADJOIN. Whichever is finished later finds the other
    // at their meeting: the position between them, or for an adjunction the span of the gap.

    void wait(int id) {
        const Item item = items[id];
        const State& state = states[item.state];
        if (state.step.repeats()) pass(id, item);
        if (state.foot != NONE) predict_foot(state.foot, item);
        const bool around = state.step.operation == ADJOIN;
        for (int wanted : {state.wanted, state.wanted_from_any}) {
            if (wanted == NONE) continue;
            const int at = state.step.side == LEFT ? item.begin : item.end;
            Meeting& place = around ? meeting(wanted, item.begin, item.end, AROUND + item.met)
                                    : meeting(wanted, at, at, state.step.side);
            place.waiting = link(id, place.waiting);
            for (int l = place.offered; l != NONE; l = links_[l].next) combine(id, links_[l].item, around);
        }
    }

    void offer(int id) {
        const Item item = items[id];
        const State& state = states[item.state];
        const auto offer_at = [&](Meeting& place, bool around) {
            place.offered = link(id, place.offered);
            for (int l = place.waiting; l != NONE; l = links_[l].next) combine(links_[l].item, id, around);
        };
        if (state.taken_on[LEFT]) offer_at(meeting(item.state, item.end, item.end, LEFT), false);
        if (state.taken_on[RIGHT]) offer_at(meeting(item.state, item.begin, item.begin, RIGHT), false);
        const Gap gap = gaps_[item.gap];
        if (state.adjoined) offer_at(meeting(item.state, gap.begin, gap.end, AROUND + gap.met), true);
    }

    void combine(int waiting, int offered, bool around) { around ? adjoin(waiting, offered) : extend(waiting, offered); }

    // Bookkeeping

    static Extent extent_of(const Item& item) { return {item.begin, item.end, item.gap, item.met}; }

    bool covers(const Item& item, int word) const {
        const Gap& gap = gaps_[item.gap];
        return item.begin <= word && word < item.end && !(gap.begin <= word && word < gap.end);
    }

    // The least that a derivation through an item pays outside it: for the supertag and the arc of
    // its own word, as far as they are unpaid, and for the other words.
    Cost outside(const State& state, int begin, int end, int gap) const {
        if (state.group == NONE) return estimate_.by_span() ? estimate_.outside(begin, end) : gaps_[gap].bound;
        const Group& group = choices.groups[state.group];
        Cost own = state.holds_anchor ? 0 : choices.tags[state.tag].cost - estimate_.floor[group.word];
        int arc = group.first_arc;
        if (!estimate_.by_span())
            return own + gaps_[gap].bound + (arc < group.last_arc ? choices.arcs[arc].cost : 0);
        while (arc < group.last_arc && begin <= choices.arcs[arc].head && choices.arcs[arc].head < end) ++arc;
        if (arc == group.last_arc) return IMPOSSIBLE;
        own += choices.arcs[arc].cost;
        if (state.kind == COMPLETE) return own + estimate_.outside(begin, end);
        if (state.holds_anchor && every_node_) return own + estimate_.outside_around(group.word, begin, end);
        begin += state.holds_anchor;  // a right half starts at its anchor, which may take more dependents
        const Cost others = estimate_.outside(begin, end) - estimate_.share(group.word, begin, end);
        return own + others;
    }

    // Enters the conclusion of a rule, unless no derivation that is wanted can use it.
    void derive(int state, Extent extent, Cost inside, Edge edge) {
        auto [begin, end, gap, met] = extent;
        const Cost rest = outside(states[state], begin, end, gap);
        if (rest >= IMPOSSIBLE / 2 || inside + rest > max_priority_) return;
        if (phrases_.any()) {
            if (phrases_.crossed_by(begin, end)) return;
            if (states[state].is_node()) met |= phrases_.met_by(label_of(states[state].step.target), begin, end);
        }
        spend();
        const int id = item_ids_.number(key(state, begin, end, gap << MAX_DEMANDS | met));
        if (id == count(items)) {
            items.push_back({IMPOSSIBLE, rest, edge, state, gap, static_cast<int16_t>(begin),
                             static_cast<int16_t>(end), met, false});
            if (every_hyperarc_) last_alternative.push_back(NONE);
        }
        if (every_hyperarc_) {
            alternatives.push_back({edge, inside, last_alternative[id]});
            last_alternative[id] = count(alternatives) - 1;
        }
        Item& item = items[id];
        if (inside >= item.inside) return;
        item.inside = inside;
        item.best = edge;
        if (inside + rest <= frontier_) return ready_.push_back(id);
        agenda_.push_back({inside + rest, id});
        std::push_heap(agenda_.begin(), agenda_.end());
    }

    Meeting& meeting(int state, int begin, int end, int how) {
        const int id = meeting_ids_.number(key(state, begin, end, how));
        if (id == count(meetings_)) meetings_.emplace_back();
        return meetings_[id];
    }

    int link(int item, int next) {
        links_.push_back({item, next});
        return count(links_) - 1;
    }
};

}  // namespace treegraft
