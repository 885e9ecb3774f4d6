// Elementary trees as flat rules over a DAG, in which equal subtrees are one symbol
// (Waszczuk, Savary and Parmentier, CIAA 2016).
//
// Rules come in two layers. The base has the trees that any sentence can use, and never changes.
// Over it, each sentence has a layer with the trees of its words, whose numbers go on from the base's.
#pragma once

#include <memory>

#include "probability.h"
#include "templates.h"

namespace treegraft::chart {

// head -> body, with `sister` trees among its members. The rule of an adjunction site has the node's
// bottom as its body, and adjoins a tree of the symbol `auxiliary` or, if that is NONE, nothing.
struct Rule {
    int head;
    std::vector<Take> body;
    Take sister{};
    int expression = NONE;  // for a factorized rule, how it goes through `body`
    bool is_site = false;
    int auxiliary = NONE;
    int conditions = ALWAYS, keep = NO_NAMES;
    int tree = NONE;  // if the head is a root; only such a rule has a weight
    double weight = 0;
    Probability probability{};
    int twin = NONE;  // the next rule that ends as this one in a minimal automaton
};

// A template with its word.
struct Tree {
    double weight;
    Ints sure_words, unsure_words;
};

class Rules {
public:
    const std::shared_ptr<const Rules> base;
    const int first_symbol, first_rule, first_tree;
    std::vector<Node> symbols;
    std::vector<Rule> rules;
    std::vector<Tree> trees;

    explicit Rules(std::shared_ptr<const Rules> under)
        : base(std::move(under)),
          first_symbol(base ? count(base->symbols) : 0),
          first_rule(base ? count(base->rules) : 0),
          first_tree(base ? count(base->trees) : 0) {
        require(!base || !base->base, "there are two layers at most");
    }

    int symbol_count() const { return first_symbol + count(symbols); }
    int rule_count() const { return first_rule + count(rules); }
    const Node& symbol(int number) const { return number < first_symbol ? base->symbols[number] : symbols[number - first_symbol]; }
    const Rule& rule(int number) const { return number < first_rule ? base->rules[number] : rules[number - first_rule]; }
    const Tree& tree(int number) const { return number < first_tree ? base->trees[number] : trees[number - first_tree]; }

    // The symbol of a leaf or of whole trees, or NONE if no rule has it.
    int find(Kind kind, int label) const {
        const Ints key{kind, label};
        if (const int known = base ? base->keys_.find(key) : NONE; known != NONE) return known;
        const int own = keys_.find(key);
        return own == NONE ? NONE : first_symbol + own;
    }

    // The symbol of a node whose children are symbols.
    int intern(const Node& node) {
        const Ints key = node.key();
        if (const int known = base ? base->keys_.find(key) : NONE; known != NONE) return known;
        const int own = keys_.number(key);
        if (own == count(symbols)) symbols.push_back(node);
        return first_symbol + own;
    }

    void add_tree(const Templates& templates, int number, int word, double weight) {
        require(number >= 0 && number < count(templates.trees), "there is no such template");
        const Template& given = templates.trees[number];
        trees.push_back({weight, given.sure_words, given.unsure_words});
        for (Ints* words : {&trees.back().sure_words, &trees.back().unsure_words})
            std::replace(words->begin(), words->end(), ANCHOR, word);
        instantiate(templates, given.root, word);
    }

private:
    Sequences keys_;

    // A node's symbol. The rules of a subtree are added when it is first met, from the leaves up.
    int instantiate(const Templates& templates, int number, int word) {
        Node node = templates.nodes[number];
        if (node.kind == WORD && node.label == ANCHOR) node.label = word;
        for (Take& child : node.children) child.symbol = instantiate(templates, child.symbol, word);
        const bool is_root = is_tree(node.kind) && !node.is_leaf();
        const int known = symbol_count(), head = is_root ? intern({node.kind, node.label}) : intern(node);
        if (node.is_leaf() || (head < known && !is_root)) return head;

        Rule rule{head, std::move(node.children)};
        rule.expression = node.expression, rule.keep = node.keep, rule.is_site = node.adjoined != NONE;
        if (is_root) rule.tree = first_tree + count(trees) - 1, rule.weight = trees.back().weight;
        if (node.sister != NONE) rule.sister = {intern({SISTER, node.label}), node.sister};
        if (node.expression != NONE) intern({EMPTY, 0});
        if (node.alone != NONE) rule.conditions = node.alone, rules.push_back(rule);
        if (node.adjoined != NONE) {
            intern({FOOT, node.label});
            rule.conditions = node.adjoined, rule.auxiliary = intern({AUXILIARY, node.label});
            rules.push_back(rule);
        }
        return head;
    }
};

}  // namespace treegraft::chart
