// Coarse-to-fine parsing (Charniak et al. 2006; for TAG, Teichmann, Koller and Groschwitz 2017).
#pragma once

#include "engine.h"

namespace treegraft::chart {

// One layer of plain rules at the next coarser level: labels merged, features dropped, probabilities pooled.
//
//     P(coarse rule) = the sum, over the fine rules r that become it, of share(label of r) * P(r)
//
// A label's share is its part of the frequency of all the labels that merge with it.
class Projection {
public:
    const std::shared_ptr<const Projection> base;
    const std::shared_ptr<const Automata> fine;
    std::shared_ptr<Automata> coarse;

    // By label: the coarser one, and the logarithm of its share. A sentence's layer takes them from its base.
    Projection(std::shared_ptr<const Projection> under, std::shared_ptr<const Automata> finer, Ints coarser = {},
               std::vector<double> log_shares = {})
        : base(std::move(under)), fine(std::move(finer)), coarser_(std::move(coarser)), log_shares_(std::move(log_shares)) {
        require(!fine->is_factorized, "factorized rules have no projection");
        require(fine->base == (base ? base->fine : nullptr), "the layers do not match");
        require(coarser_.size() == log_shares_.size(), "each label needs a share");
        const auto rules = std::make_shared<Rules>(base ? base->coarse->rules : nullptr);
        for (const Node& symbol : fine->rules->symbols) symbols_.push_back(rules->intern(projected(symbol)));
        project_rules(*rules);
        coarse = std::make_shared<Automata>(base ? base->coarse : nullptr, fine->bindings, rules, TRIE, Moves{});
        first_prefix_ = base ? base->prefixes_.size() : 0;
        name_states(*coarse, &Projection::coarse_states_, [](int symbol) { return symbol; });
        name_states(*fine, &Projection::fine_states_, [&](int symbol) { return image(symbol); });
    }

    // The code of a thing, in terms that both levels share: a coarse symbol, or for a state the prefix
    // of coarse symbols that leads to it.
    int name_of_coarse(Thing thing) const {
        return (thing.is_state() ? Thing::of_state(name(*coarse, &Projection::coarse_states_, thing.state())) : thing).code;
    }
    int name_of_fine(Thing thing) const {
        if (thing.is_state()) return Thing::of_state(name(*fine, &Projection::fine_states_, thing.state())).code;
        return Thing::of_symbol(image(thing.symbol())).code;
    }

private:
    const Ints coarser_;
    const std::vector<double> log_shares_;
    Ints symbols_, coarse_states_, fine_states_;
    Sequences rules_;
    Table<Pair> prefixes_;  // by a shorter prefix and a symbol
    int first_prefix_ = 0;

    int image(int symbol) const {
        const int first = fine->rules->first_symbol;
        return symbol == NONE ? NONE : symbol < first ? base->symbols_[symbol] : symbols_.at(symbol - first);
    }

    // A subtree is known by its label and its children alone, whatever can attach to it.
    Node projected(const Node& node) const {
        Node made{node.kind, node.label};
        if (node.kind != WORD && node.kind != EMPTY) made.label = (base ? *base : *this).coarser_.at(node.label);
        const Node& parent = node.adjoined == NONE ? node : fine->rules->symbol(node.children[0].symbol);
        for (const Take& child : parent.children) made.children.push_back({image(child.symbol)});
        return made;
    }

    void project_rules(Rules& rules) {
        for (const Rule& given : fine->rules->rules) {
            const Node& head = fine->rules->symbol(given.head);
            Rule rule{image(given.head), given.body, {image(given.sister.symbol)}};
            rule.is_site = given.is_site, rule.auxiliary = image(given.auxiliary);
            if (is_tree(head.kind)) rule.weight = given.weight - (base ? *base : *this).log_shares_.at(head.label);
            Ints key{rule.head, rule.sister.symbol, rule.is_site, rule.auxiliary};
            for (Take& take : rule.body) take = {image(take.symbol)}, key.push_back(take.symbol);
            if (base && !is_tree(head.kind) && base->rules_.find(key) != NONE) continue;
            const int number = rules_.number(key);
            if (number == count(rules.rules)) rules.rules.push_back(std::move(rule));
            else if (is_tree(head.kind)) rules.rules[number].weight = pooled(rules.rules[number].weight, rule.weight);
        }
    }

    // -ln(e^-a + e^-b)
    static double pooled(double a, double b) { return std::min(a, b) - std::log1p(std::exp(-std::abs(a - b))); }

    int name(const Automata& automata, Ints Projection::*names, int state) const {
        const int first = automata.first_state();
        return state < first ? ((*base).*names)[state] : (this->*names)[state - first];
    }

    template <class Image>
    void name_states(const Automata& automata, Ints Projection::*names, Image image_of) {
        for (int number = automata.first_state(); number < automata.state_count(); ++number) {
            const State& state = automata.state(number);
            const Pair key{state.parent == NONE ? NONE : name(automata, names, state.parent), image_of(state.symbol)};
            const int known = base ? base->prefixes_.find(key) : NONE;
            (this->*names).push_back(known != NONE ? known : first_prefix_ + prefixes_.number(key));
        }
    }
};

// Admits a hyperarc only if its image is in the pruned forest of the next coarser level.
class Refinement : public Strategy {
public:
    Refinement(int length, const Projection& projection, const Forest& pruned) : Strategy(length, true), projection_(projection) {
        require(pruned.automata == projection.coarse, "the forest is of another level");
        const auto place = [&](int number) {
            if (number == NONE) return NONE;
            const Item& item = pruned.item(number);
            const int name = projection.name_of_coarse(item.thing);
            if (item.is_active()) ends_.number({name, item.end});
            return places_.number({name, item.span(), item.gap()});
        };
        for (int item = 0; item < pruned.root; ++item)
            for (const Hyperarc& arc : pruned[item]) kept_.number({place(item), place(arc.first), place(arc.second)});
    }

    bool leads_on(int state, int end) override { return ends_.find({projection_.name_of_fine(Thing::of_state(state)), end}) != NONE; }

    bool admits(Item item, Hyperarc arc) override {
        const int place = place_of(item);
        return place != NONE && kept_.find({place, image(arc.first), image(arc.second)}) != NONE;
    }

    void push(int number, Item item, Hyperarc arc) override {
        Strategy::push(number, item, arc);
        images_.push_back(place_of(item));
    }

private:
    const Projection& projection_;
    Table<Triple> places_;  // the coarse items, by name, span and gap
    Table<Triple> kept_;    // their hyperarcs: the places of the head and the two tails
    Table<Pair> ends_;      // the names and ends of the active ones
    Ints images_;           // by fine item, its place

    int image(int item) const { return item == NONE ? NONE : images_[item]; }
    int place_of(const Item& item) const { return places_.find({projection_.name_of_fine(item.thing), item.span(), item.gap()}); }
};

}  // namespace treegraft::chart
