// Feature structures over integers. A term describes one, and is known by its number; cells are
// the graph that unification merges, by union and find. grammar/features.py has the same two notions.
#pragma once

#include <iterator>

#include "containers.h"

namespace treegraft::chart {

constexpr int ANY = 0;            // the term that says nothing
constexpr int MAX_NESTING = 100;  // as in parser/support/limits.py

struct TooDeep {};

// A thing that has all these variables as names, one of these values, and these features.
struct Term {
    int values;          // a set of atoms, or NONE
    Span<int> variables;
    Span<int> features;  // feature, term, feature, term, ... sorted by feature
};

class Terms {
public:
    Terms() { term(NONE, {}, {}); }

    int size() const { return terms_.size(); }

    // The set of some atoms or, if `excluded`, of all but those.
    int values(Ints atoms, bool excluded) {
        sort_unique(atoms);
        atoms.insert(atoms.begin(), excluded);
        return values_.number(atoms);
    }

    int term(int values, const Ints& variables, Span<Pair> features) {
        key_.assign({values, count(variables)});
        key_.insert(key_.end(), variables.begin(), variables.end());
        for (const Pair& feature : features) key_.insert(key_.end(), feature.begin(), feature.end());
        return terms_.number(key_);
    }

    Term operator[](int number) const {
        const Span<int> key = terms_[number], rest = key.from(2);
        return {key[0], {rest.first, rest.first + key[1]}, rest.from(key[1])};
    }

    bool is_empty(int values) const { return values_[values].size() == 1 && !values_[values][0]; }
    bool is_atom(int values) const { return values_[values].size() == 2 && !values_[values][0]; }

    // The atoms that two sets share.
    int meet(int one, int other) {
        if (one == other) return one;
        if (const int known = meets_.find({one, other}); known != NONE) return known;
        Span<int> a = values_[one], b = values_[other];
        if (a[0]) std::swap(a, b);  // now a excludes only if b does
        Ints atoms;
        const auto out = std::back_inserter(atoms);
        if (a[0]) std::set_union(a.first + 1, a.last, b.first + 1, b.last, out);
        else if (b[0]) std::set_difference(a.first + 1, a.last, b.first + 1, b.last, out);
        else std::set_intersection(a.first + 1, a.last, b.first + 1, b.last, out);
        return meets_.insert({one, other}, values(atoms, a[0]));
    }

private:
    Sequences values_;  // whether they are excluded, then the atoms
    Sequences terms_;   // the values, the number of variables, the variables, then the features
    Table<Pair> meets_;
    Ints key_;
};

// A graph to unify in. After a clash it goes on, with the value that was there first.
class Cells {
public:
    bool clashed = false;

    explicit Cells(Terms& terms) : terms_(terms) {}

    void clear() {
        cells_.clear(), links_.clear(), described_.clear();
        clashed = false;
        new_scope();
    }

    // From here on, variables are other than those met so far.
    void new_scope() { scope_.clear(); }

    // The cell behind each variable of this scope, or NONE.
    const Ints& scope() const { return scope_; }

    int build(int number) {
        const Term term = terms_[number];  // unification makes no terms, so the view lasts
        const int cell = count(cells_);
        cells_.push_back({cell, term.values});
        clashed |= term.values != NONE && (terms_.is_empty(term.values) || term.features.size());
        // From the last feature to the first, since each goes to the front of the list.
        for (int at = term.features.size() - 2; at >= 0; at -= 2) {
            const int feature = term.features[at], value = build(term.features[at + 1]);
            const int next = cells_[cell].links;
            if (next != NONE && links_[next].feature == feature) {
                unify(links_[next].cell, value);
            } else {
                cells_[cell].links = count(links_);
                links_.push_back({feature, value, next});
            }
        }
        for (int variable : term.variables) {
            if (variable >= count(scope_)) scope_.resize(variable + 1, NONE);
            if (scope_[variable] == NONE) scope_[variable] = cell;
            else unify(scope_[variable], cell);
        }
        return cell;
    }

    // A structure that has, as its feature n, the nth of some cells.
    int structure(const Ints& values) {
        int next = NONE;
        for (int feature = count(values) - 1; feature >= 0; --feature)
            if (values[feature] != NONE) links_.push_back({feature, values[feature], next}), next = count(links_) - 1;
        cells_.push_back({count(cells_), NONE, next});
        return count(cells_) - 1;
    }

    int feature(int cell, int feature) {
        for (int link = cells_[find(cell)].links; link != NONE; link = links_[link].next)
            if (links_[link].feature == feature) return links_[link].cell;
        return NONE;
    }

    // Keeps just the features of a cell that are, or that are not, in a sorted set.
    void filter(int cell, Span<int> features, bool are_in) {
        for (int* link = &cells_[find(cell)].links; *link != NONE;) {
            const bool is_in = std::binary_search(features.begin(), features.end(), links_[*link].feature);
            if (is_in == are_in) link = &links_[*link].next;
            else *link = links_[*link].next;
        }
    }

    void unify(int first, int second) {
        pairs_.assign({{first, second}});
        while (!pairs_.empty()) {
            const int one = find(pairs_.back()[0]), other = find(pairs_.back()[1]);
            pairs_.pop_back();
            if (one == other) continue;
            Cell &kept = cells_[one], &gone = cells_[other];
            gone.merged = one;
            if (gone.values != NONE) {
                const int met = kept.values == NONE ? gone.values : terms_.meet(kept.values, gone.values);
                if (terms_.is_empty(met) || kept.links != NONE) clashed = true;
                else kept.values = met;
            }
            if (kept.values != NONE && gone.links != NONE) clashed = true;
            else merge_links(&kept.links, gone.links);
        }
    }

    // Replaces cells by terms, each complete by itself, which are equal if the graphs are. Only what
    // is shared among these cells, and still open, gets a variable; they count from `first_variable`.
    void describe(Ints& cells, int first_variable) {
        pending_ = cells;
        while (!pending_.empty()) {
            Cell& cell = cells_[find(pending_.back())];
            pending_.pop_back();
            if (cell.uses++) continue;
            for (int link = cell.links; link != NONE; link = links_[link].next) pending_.push_back(links_[link].cell);
        }
        next_variable_ = first_variable;
        for (int at = 0; at < count(cells); ++at) cells[at] = term_of(cells[at], at, 0);
    }

private:
    struct Cell {
        int merged, values, links = NONE;
        int uses = 0, variable = NONE, described_in = NONE;  // for `describe`
    };
    struct Link {  // a cell's features are a list of these, sorted by feature
        int feature, cell, next;
    };

    Terms& terms_;
    std::vector<Cell> cells_;
    std::vector<Link> links_;
    std::vector<Pair> pairs_, described_;
    Ints scope_, pending_, variables_;
    int next_variable_ = 0;

    int find(int cell) {
        while (cells_[cell].merged != cell) cell = cells_[cell].merged = cells_[cells_[cell].merged].merged;
        return cell;
    }

    void merge_links(int* kept, int gone) {
        while (gone != NONE) {
            Link& link = links_[gone];
            const int next = link.next;
            while (*kept != NONE && links_[*kept].feature < link.feature) kept = &links_[*kept].next;
            if (*kept != NONE && links_[*kept].feature == link.feature) pairs_.push_back({links_[*kept].cell, link.cell});
            else link.next = *kept, *kept = gone;
            gone = next;
        }
    }

    int term_of(int number, int round, int depth) {
        if (depth > MAX_NESTING) throw TooDeep{};
        Cell& cell = cells_[find(number)];
        const bool named = cell.uses > 1 && !(cell.values != NONE && terms_.is_atom(cell.values));
        if (named && cell.variable == NONE) cell.variable = next_variable_++;
        const bool again = named && cell.described_in == round;
        cell.described_in = round;
        const size_t first = described_.size();
        for (int link = again ? NONE : cell.links; link != NONE; link = links_[link].next)
            if (const int value = term_of(links_[link].cell, round, depth + 1); value != ANY)
                described_.push_back({links_[link].feature, value});
        variables_.assign(named, cell.variable);
        const Span<Pair> features{described_.data() + first, described_.data() + described_.size()};
        const int term = terms_.term(again ? NONE : cell.values, variables_, features);
        described_.resize(first);
        return term;
    }
};

}  // namespace treegraft::chart
