// From the hyperarcs that a derivation uses to its elementary trees, and where each attaches.
#pragma once

#include "ranking.h"

namespace treegraft::chart {

// One elementary tree of a derivation. parser/derivation.py explains head, site and order.
struct Entry {
    int tree, head, site, order;
    // Its nodes in postorder, as kind, label and number of children. A slot is INITIAL, and an inner node TOP.
    Ints nodes{};
    Ints positions{};  // of its words; NONE for one that does not span just one position
};

class Readout {
public:
    std::vector<Entry> entries;

    Readout(const Forest& forest, const Derivation& derivation) : rules_(forest.rules()) {
        attach(assemble(forest, derivation), 0, 0, 0);
        for (int number = 0; number < count(entries); ++number) {
            head_ = number + 1, nodes_ = 0;
            flatten(roots_[number]);
        }
    }

private:
    // A leaf, or a node with what is under it and attached to it.
    struct Part {
        int symbol = NONE, position = NONE;
        std::vector<Take> children{};  // here `symbol` is a part
        int adjoined = NONE, tree = NONE;
    };

    const Rules& rules_;
    std::vector<Part> parts_;
    Ints roots_;  // the part of each entry
    int head_ = 0, nodes_ = 0;

    Kind kind(int part) const { return rules_.symbol(parts_[part].symbol).kind; }

    // Backwards through the preorder, so that a hyperarc finds its first tail on top of its second.
    int assemble(const Forest& forest, const Derivation& derivation) {
        Ints stack;
        const auto pop = [&] {
            const int part = stack.back();
            return stack.pop_back(), part;
        };
        for (auto step = derivation.steps.rbegin(); step != derivation.steps.rend(); ++step) {
            const Item& item = forest.item(step->head);
            const Hyperarc& arc = step->hyperarc;
            if (arc.first == NONE) parts_.emplace_back();
            const int number = arc.first == NONE ? count(parts_) - 1 : pop();
            Part& part = parts_[number];
            if (item.is_active()) {
                part.children.push_back({pop(), arc.applied.conditions()});
            } else if (arc.ends_rule()) {
                part.tree = tree_of(arc.applied.rule(), part);
                part.symbol = item.thing.symbol();
                if (arc.second != NONE) part.adjoined = pop();
            } else {
                part.symbol = item.thing.symbol(), part.position = item.end == item.begin + 1 ? item.begin : NONE;
            }
            stack.push_back(number);
        }
        return pop();
    }

    // In a minimal automaton, rules end as one, and only the body tells which was used.
    int tree_of(int number, const Part& part) const {
        std::vector<Take> body;
        if (rules_.rule(number).twin != NONE)
            for (const Take& child : part.children)
                if (kind(child.symbol) != SISTER) body.push_back({parts_[child.symbol].symbol, child.conditions});
        const auto same = [](const Take& a, const Take& b) { return a.symbol == b.symbol && a.conditions == b.conditions; };
        const Rule* rule = &rules_.rule(number);
        while (rule->twin != NONE && !std::equal(body.begin(), body.end(), rule->body.begin(), rule->body.end(), same))
            rule = &rules_.rule(rule->twin);
        return rule->tree;
    }

    void attach(int part, int head, int site, int order) {
        entries.push_back({parts_[part].tree, head, site, order});
        roots_.push_back(part);
    }

    void write(Kind its_kind, int part, int children) {
        Ints& nodes = entries[head_ - 1].nodes;
        nodes.insert(nodes.end(), {its_kind, rules_.symbol(parts_[part].symbol).label, children});
    }

    // Writes a node of the tree at hand, and makes an entry of each tree that attaches at or under it.
    void flatten(int part) {
        const int site = nodes_++;
        int children = 0;
        for (const Take& each : parts_[part].children) {
            const int child = each.symbol;
            if (kind(child) == SISTER) {
                attach(child, head_, site, children);
                continue;
            }
            ++children;
            if (kind(child) == TOP) {
                flatten(child);
                continue;
            }
            if (kind(child) == INITIAL) attach(child, head_, nodes_, 0);
            if (kind(child) == WORD) entries[head_ - 1].positions.push_back(parts_[child].position);
            write(kind(child), child, 0);
            ++nodes_;
        }
        if (parts_[part].adjoined != NONE) attach(parts_[part].adjoined, head_, site, 0);
        write(TOP, part, children);
    }
};

}  // namespace treegraft::chart
