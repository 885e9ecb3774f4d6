// From a derivation to its derived tree, and on to a plain tree: one in a treebank's shape.
//
// `Derivation.derived_tree` and `plain_tree` do the same in Python, for any grammar's trees and
// many times slower. A test holds the two together.
#pragma once

#include <tuple>

#include "grammar.h"

namespace treegraft {

// How a grammar's labels appear in plain trees. A hidden node gives way to its children.
class PlainLabels {
public:
    Names names;

    PlainLabels(const std::vector<std::string>& plain, std::vector<bool> hidden) : hidden_(std::move(hidden)) {
        require(plain.size() == hidden_.size(), "names and flags differ in length");
        for (const std::string& name : plain) ids_.push_back(names.add(name));
    }

    int size() const { return count(ids_); }
    int plain(int label) const { return ids_[label]; }
    bool hidden(int label) const { return hidden_[label]; }

private:
    std::vector<int> ids_;
    std::vector<bool> hidden_;
};

// A node of a derived tree, which lists them in preorder. `word` anchors its elementary tree.
struct DerivedNode {
    NodeKind kind;
    int label, word, parent, begin, end;
};

// A node of a plain tree. In preorder, the spans say which lies in which, and the last node over
// a word is its part of speech.
struct PlainNode {
    int label, word, begin, end;
    double probability = 0;
};

// A partial derivation gives one tree for each word without a head.
inline std::vector<DerivedNode> derived_tree(const Grammar& grammar, const Derivation& derivation) {
    const std::vector<Attachment>& words = derivation.words;
    const auto tree_of = [&](int word) -> const ElementaryTree& { return grammar.trees[words[word].supertag]; };
    const auto place_of = [&](int word) { return std::tie(words[word].head, words[word].node, words[word].order); };
    std::vector<int> attached(words.size());  // the words, by where they attach
    for (int word = 0; word < count(words); ++word) attached[word] = word;
    std::sort(attached.begin(), attached.end(), [&](int a, int b) { return place_of(a) != place_of(b) ? place_of(a) < place_of(b) : a < b; });
    std::vector<int> first_of(words.size() + 2, 0);  // in `attached`, by head
    for (const Attachment& word : words) ++first_of[word.head + 1];
    for (int head = 1; head < count(first_of); ++head) first_of[head] += first_of[head - 1];

    // A node of a word's tree that is yet to be written, under `parent`. Of the trees that adjoin
    // at it, only those before `adjoined` in `attached` are still to go around it.
    struct Visit {
        int word, node, parent, adjoined = INT32_MAX;
    };
    std::vector<Visit> pending, under_foot(words.size(), {NONE, NONE, NONE});
    std::vector<DerivedNode> derived;
    derived.reserve(5 * words.size());
    const auto visit_children = [&](int word, int node, int parent, auto before_child) {
        const std::vector<Node>& nodes = tree_of(word).nodes;
        for (int child = node + 1, place = 0; child < nodes[node].next; child = nodes[child].next, ++place) {
            before_child(place);
            pending.push_back({word, child, parent});
        }
    };
    for (int at = first_of[1] - 1; at >= 0; --at) pending.push_back({attached[at], 0, NONE});
    for (int position = 0; !pending.empty();) {
        const Visit visit = pending.back();
        pending.pop_back();
        const Node& node = tree_of(visit.word).nodes[visit.node];
        int first = first_of[visit.word + 1];  // first..last of `attached` attach at this node
        const int all = first_of[visit.word + 2];
        while (first < all && words[attached[first]].node < visit.node) ++first;
        int last = first, outermost = NONE;
        for (; last < all && words[attached[last]].node == visit.node; ++last)
            if (last < visit.adjoined && operation_of(tree_of(attached[last]).symbol) == ADJOIN) outermost = last;

        if (outermost != NONE) {
            under_foot[attached[outermost]] = {visit.word, visit.node, NONE, outermost};
            pending.push_back({attached[outermost], 0, visit.parent});
        } else if (node.kind == FOOT && under_foot[visit.word].word != NONE) {
            pending.push_back(under_foot[visit.word]);
            pending.back().parent = visit.parent;
        } else if (node.kind == SLOT && first < last) {
            pending.push_back({attached[first], 0, visit.parent});
        } else {
            const int self = count(derived), children = count(pending), begin = position;
            position += node.kind == ANCHOR;
            derived.push_back({node.kind, node.label, visit.word, visit.parent, begin, position});
            const auto sisters_up_to = [&](int place) {
                for (; first < last && words[attached[first]].order <= place; ++first)
                    if (operation_of(tree_of(attached[first]).symbol) == SISTER_ADJOIN)
                        visit_children(attached[first], 0, self, [](int) {});
            };
            visit_children(visit.word, visit.node, self, sisters_up_to);
            sisters_up_to(INT32_MAX);
            std::reverse(pending.begin() + children, pending.end());
        }
    }
    for (auto node = derived.rbegin(); node != derived.rend(); ++node)
        if (node->parent != NONE) derived[node->parent].end = std::max(derived[node->parent].end, node->end);
    return derived;
}

// Drops hidden nodes and those without words, and gives each word a node of its own. The root of
// a `whole` derivation always stays. That of a sister tree stands for its host, and goes.
inline std::vector<PlainNode> plain_tree(const std::vector<DerivedNode>& derived, const PlainLabels& labels, bool whole) {
    const auto shown = [&](const DerivedNode& node) {
        return (whole && node.parent == NONE) || (node.kind != SISTER_ROOT && !labels.hidden(node.label));
    };
    std::vector<PlainNode> plain;
    plain.reserve(derived.size());
    for (const DerivedNode& node : derived) {
        if (node.begin == node.end) continue;
        if (node.kind != ANCHOR) {
            if (shown(node)) plain.push_back({labels.plain(node.label), node.word, node.begin, node.end});
            continue;
        }
        const DerivedNode* above = &derived[node.parent];
        while (!shown(*above) && above->end - above->begin == 1 && above->parent != NONE) above = &derived[above->parent];
        if (!shown(*above) || above->end - above->begin > 1)
            plain.push_back({labels.plain(above->label), node.word, node.begin, node.end});
    }
    return plain;
}

inline bool is_part_of_speech(const std::vector<PlainNode>& plain, int index) {
    return index + 1 == count(plain) || plain[index + 1].begin > plain[index].begin;
}

// Whether some phrase has only one child, which is a phrase with the same label.
inline bool has_doubled_phrase(const std::vector<PlainNode>& plain) {
    for (int index = 1; index < count(plain); ++index) {
        const PlainNode &above = plain[index - 1], &node = plain[index];
        if (above.label == node.label && above.begin == node.begin && above.end == node.end && !is_part_of_speech(plain, index))
            return true;
    }
    return false;
}

// A pattern is a tree in brackets with `%s` for each word, which Python's `%` fills in.

inline void open_bracket(std::string& pattern, const std::string& label) {
    pattern += pattern.empty() ? "(" : " (";
    for (char c : label) pattern.append(c == '%' ? 2 : 1, c);
}

inline std::string plain_pattern(const std::vector<PlainNode>& plain, const Names& names) {
    std::string pattern;
    std::vector<int> ends;  // of the open nodes
    for (int index = 0; index < count(plain); ++index) {
        open_bracket(pattern, names[plain[index].label]);
        ends.push_back(plain[index].end);
        if (!is_part_of_speech(plain, index)) continue;
        pattern += " %s";
        for (; !ends.empty() && ends.back() == plain[index].end; ends.pop_back()) pattern += ')';
    }
    return pattern;
}

inline std::string derived_pattern(const std::vector<DerivedNode>& derived, const Names& labels) {
    std::string pattern;
    int open = NONE;
    for (int index = 0; index < count(derived); ++index) {
        const DerivedNode& node = derived[index];
        for (; open != node.parent; open = derived[open].parent) pattern += ')';
        if (node.kind == ANCHOR) pattern += " %s";
        else if (node.kind == EMPTY) pattern.append(" ").append(EMPTY_TEXT);
        else open_bracket(pattern, labels[node.label]), open = index;
    }
    for (; open != NONE; open = derived[open].parent) pattern += ')';
    return pattern;
}

}  // namespace treegraft
