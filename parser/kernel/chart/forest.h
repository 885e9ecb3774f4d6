// The packed forest: a hypergraph whose nodes are items, and whose hyperarcs are applications of
// inference rules (Klein and Manning 2001). A derivation picks one hyperarc for each item that it uses.
#pragma once

#include "automata.h"
#include "interrupts.h"

namespace treegraft::chart {

constexpr uint16_t NO_GAP = UINT16_MAX;

// What an item is an item of. The sign of one int tells which, since items must be small to hash.
struct Thing {
    int code;  // as Python has it

    static Thing of_symbol(int symbol) { return {symbol}; }
    static Thing of_state(int state) { return {~state}; }
    bool is_state() const { return code < 0; }
    int symbol() const { return code; }
    int state() const { return ~code; }
};

// What a hyperarc applied: the end of a rule, or an arc, of which only the conditions are kept.
struct Applied {
    int code;  // as Python has it

    static Applied of_rule(int rule) { return {rule}; }
    static Applied of_arc(int conditions) { return {~conditions}; }
    static Applied nothing() { return of_arc(ALWAYS); }
    bool is_rule() const { return code >= 0; }
    int rule() const { return code; }
    int conditions() const { return ~code; }
};

// [thing, begin, end, gap, bindings]: the words from begin to end, but for those under a foot in the
// gap, make a symbol (a passive item) or lead to a state (an active one).
struct Item {
    Thing thing;
    uint16_t begin, end, gap_begin = NO_GAP, gap_end = NO_GAP;
    uint32_t bindings : 28;
    uint32_t clashes : 4;  // the failed unifications that were forgiven

    Item(Thing what = {}, int from = 0, int to = 0) : thing(what), begin(from), end(to), bindings(NOTHING), clashes(0) {}

    bool is_active() const { return thing.is_state(); }
    bool has_gap() const { return gap_begin != NO_GAP; }
    int span() const { return begin << 16 | end; }
    int gap() const { return static_cast<int>(uint32_t{gap_begin} << 16 | gap_end); }
    void take_gap(const Item& other) { gap_begin = other.gap_begin, gap_end = other.gap_end; }
};

// What was applied, and to which items:
//   an axiom             nothing  first NONE                       second NONE
//   a child is taken     an arc   first the active item, or NONE   second the child
//   a rule ends          a rule   first the active item or bottom  second the adjoined tree, or NONE
//   the goal is reached  nothing  first an item over all words     second NONE
struct Hyperarc {
    Applied applied;
    int first, second;

    bool ends_rule() const { return applied.is_rule(); }
};

struct Inference {
    int head;
    Hyperarc hyperarc;
};

// Each item's hyperarcs, side by side and in the order in which they were inferred.
class Hyperarcs {
public:
    int size() const { return size_; }
    Span<Hyperarc> operator[](int item) const { return {lists_[item].first, lists_[item].first + lists_[item].size}; }

    // Sorts some inferences by head into a block of their own. They are all that their heads will have.
    void file(const std::vector<Inference>& inferences, int item_count) {
        lists_.resize(item_count);
        Hyperarc* unused = blocks_.emplace_back(new Hyperarc[inferences.size()]).get();
        for (const Inference& each : inferences) ++lists_[each.head].size;
        for (const Inference& each : inferences) {
            List& list = lists_[each.head];
            if (!list.first) list.first = unused, unused += std::exchange(list.size, 0);
            list.first[list.size++] = each.hyperarc;
        }
        size_ += count(inferences);
    }

private:
    struct List {
        Hyperarc* first = nullptr;
        int size = 0;
    };

    std::vector<List> lists_;
    std::vector<std::unique_ptr<Hyperarc[]>> blocks_;
    int size_ = 0;
};

// Strongly connected components, each after those that its items are derived from.
struct Components {
    Ints items, starts{0};
    std::vector<bool> cyclic;  // by component, whether its items can be derived from themselves

    int size() const { return count(starts) - 1; }
    Span<int> operator[](int number) const { return {items.data() + starts[number], items.data() + starts[number + 1]}; }
};

class Forest {
public:
    const std::shared_ptr<const Automata> automata;
    const std::shared_ptr<const std::vector<Item>> items;
    const int root;  // one after the last item; it has a hyperarc for each goal

    // Its hyperarcs are those of the `inferences`, and those that have been `filed` already.
    Forest(std::shared_ptr<const Automata> grammar, std::shared_ptr<const std::vector<Item>> all,
           const std::vector<Inference>& inferences, Hyperarcs filed = {})
        : automata(std::move(grammar)), items(std::move(all)), root(count(*items)), hyperarcs_(std::move(filed)) {
        hyperarcs_.file(inferences, root + 1);
    }

    const Rules& rules() const { return *automata->rules; }
    const Item& item(int number) const { return (*items)[number]; }
    Span<Hyperarc> operator[](int item) const { return hyperarcs_[item]; }
    int hyperarc_count() const { return hyperarcs_.size() - hyperarcs_[root].size(); }
    double weight(const Hyperarc& arc) const { return arc.ends_rule() ? rules().rule(arc.applied.rule()).weight : 0; }

    // The components of the items that some derivation uses.
    const Components& components() const {
        const std::lock_guard lock(mutex_);
        if (!components_) components_ = components_from(root);
        return *components_;
    }

    // Gabow's (2000) path-based depth-first search, from the root and then from each item down to `lowest`.
    //
    // `path` has the items that were met and are in no component yet. `bounds` cuts it into pieces,
    // each known to be strongly connected. A hyperarc back into the path joins all the pieces from
    // there on. When the search leaves the first item of the last piece, that piece is a component.
    Components components_from(int lowest) const {
        constexpr int NOT_MET = 0, FINISHED = INT32_MAX;
        struct Visit {
            int item;
            int arcs_left;       // the search goes through an item's hyperarcs from the last
            bool loops = false;  // whether the item is a tail of its own
        };
        Components found;
        Ints places(root + 2, NOT_MET), path, bounds;
        int* const place = places.data() + 1;  // an item's place in the path, from 1
        place[NONE] = FINISHED;
        std::vector<Visit> visits;
        Pulse pulse;
        const auto enter = [&](int item) {
            path.push_back(item);
            bounds.push_back(place[item] = count(path));
            visits.push_back({item, (*this)[item].size()});
            pulse((*this)[item].size());
        };
        // The next tail that has not been met, or NONE. On the way, it joins pieces.
        const auto next_tail = [&](Visit& visit) {
            for (const Span<Hyperarc> arcs = (*this)[visit.item]; visit.arcs_left > 0; --visit.arcs_left)
                for (int tail : {arcs[visit.arcs_left - 1].second, arcs[visit.arcs_left - 1].first}) {
                    if (place[tail] == FINISHED) continue;
                    if (place[tail] == NOT_MET) return tail;
                    visit.loops |= tail == visit.item;
                    while (place[tail] < bounds.back()) bounds.pop_back();
                }
            return NONE;
        };
        const auto leave = [&](Visit visit) {
            visits.pop_back();
            if (bounds.back() != place[visit.item]) return;
            const int first = bounds.back() - 1;
            for (int at = first; at < count(path); ++at) found.items.push_back(path[at]), place[path[at]] = FINISHED;
            found.starts.push_back(count(found.items));
            found.cyclic.push_back(visit.loops || count(path) - first > 1);
            path.resize(first);
            bounds.pop_back();
        };
        for (int start = root; start >= lowest; --start) {
            if (place[start] == NOT_MET) enter(start);
            while (!visits.empty()) {
                if (const int tail = next_tail(visits.back()); tail != NONE) enter(tail);
                else leave(visits.back());
            }
        }
        return found;
    }

    // The forest of the derivations that use only some of the items, and some of their hyperarcs.
    template <class KeepsItem, class KeepsHyperarc>
    std::shared_ptr<Forest> restricted(KeepsItem keeps_item, KeepsHyperarc keeps_hyperarc) const {
        const Components& order = components();
        std::vector<bool> derivable(root + 1);
        const auto is_usable = [&](const Hyperarc& arc) {
            return (arc.first == NONE || derivable[arc.first]) && (arc.second == NONE || derivable[arc.second]);
        };
        std::vector<Inference> kept, wanted;
        Pulse pulse;
        for (int number = 0; number < order.size(); ++number) {
            wanted.clear();
            for (int item : order[number])
                if (keeps_item(item))
                    for (const Hyperarc& arc : (*this)[item])
                        if (keeps_hyperarc(item, arc)) wanted.push_back({item, arc});
            // An item is still derivable if some hyperarc's tails are. In a cycle that takes rounds.
            for (bool growing = true; std::exchange(growing, false); pulse(count(wanted)))
                for (const auto& [item, arc] : wanted)
                    if (!derivable[item] && is_usable(arc)) derivable[item] = growing = true;
            for (const Inference& each : wanted)
                if (is_usable(each.hyperarc)) kept.push_back(each);
        }
        return std::make_shared<Forest>(automata, items, kept);
    }

private:
    Hyperarcs hyperarcs_;
    mutable std::mutex mutex_;
    mutable std::optional<Components> components_;
};

}  // namespace treegraft::chart
