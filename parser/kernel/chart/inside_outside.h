// Inside and outside: sums over all of a forest's derivations (Baker 1979), cycles included.
//
// An item's inside probability sums over its hyperarcs e, each with its rule's probability and two tails:
//
//     inside(v) = the sum over e of  P(e) * inside(first of e) * inside(second of e)            (1)
//
// The share of e is its term of (1) over the whole. In place of outside probabilities we pass down visits,
// the expected number of times that a derivation uses an item, which need no scaling:
//
//     use(e)    = visits(head of e) * share(e)
//     visits(v) = the sum of use(e) over the e that have v as a tail,  and 1 for the root        (2)
//               = inside(v) * outside(v) / inside(root)
//
// Components are summed one at a time. In a cyclic one, (1) and (2) are systems of equations.
#pragma once

#include "forest.h"

namespace treegraft::chart {

// A cycle is so light that the sum over its repetitions has no bound.
struct Divergence {};

class Sums {
public:
    Sums(const Forest& forest, const Components& components)
        : forest_(forest), rules_(forest.rules()), inside_(forest.root + 2), visits_(forest.root + 2), rows_(forest.root + 2, NONE) {
        inside_[NONE + 1] = {1, 0};
        for (int number = 0; number < components.size(); ++number) {
            if (components.cyclic[number]) solve_inside(components[number]);
            else sum_inside(components[number][0]);
        }
        visits_[forest.root + 1] = 1;
        for (int number = components.size() - 1; number >= 0; --number) {
            if (components.cyclic[number]) solve_visits(components[number]);
            pass_down(components[number]);
        }
    }

    const Probability& inside(int item) const { return inside_[item + 1]; }
    double visits(int item) const { return visits_[item + 1]; }
    double use(int item, const Hyperarc& arc) const { return visits(item) * share(item, arc); }

private:
    // Newton's method stops below this relative step, and a pivot below it counts as zero.
    static constexpr double TOLERANCE = 1e-13;
    // At worst the method gains one bit a round, so it needs far fewer than these unless there is no solution.
    static constexpr int MOST_ROUNDS = 200;

    const Forest& forest_;
    const Rules& rules_;
    // These three are by item + 1, so that NONE has a place: an inside probability of 1, and unread visits.
    std::vector<Probability> inside_;
    std::vector<double> visits_;
    Ints rows_;  // an item's row in the system at hand, or NONE

    std::vector<Inference> cycling_;  // the component's hyperarcs that have a tail in it
    std::vector<Probability> constants_;
    std::vector<double> matrix_, vector_;
    Pulse pulse_;

    int row(int item) const { return rows_[item + 1]; }
    bool cycles(const Hyperarc& arc) const { return row(arc.first) != NONE || row(arc.second) != NONE; }

    Probability term(const Hyperarc& arc) const {
        const Probability tails = inside(arc.first) * inside(arc.second);
        return arc.ends_rule() ? tails * rules_.rule(arc.applied.rule()).probability : tails;
    }

    double share(int item, const Hyperarc& arc) const { return term(arc) / inside(item); }

    void sum_inside(int item) {
        Probability sum;
        for (const Hyperarc& arc : forest_[item]) sum += term(arc);
        inside_[item + 1] = sum.normalized();
        pulse_(forest_[item].size());
    }

    // Adds the uses of a component's hyperarcs to the visits of their tails below it. Its own are final.
    void pass_down(Span<int> items) {
        vector_.clear();
        for (int item : items) vector_.push_back(visits(item));
        for (int at = 0; at < items.size(); ++at) {
            const int item = items[at];
            const Probability per_term{vector_[at] / inside(item).mantissa, -inside(item).exponent};
            for (const Hyperarc& arc : forest_[item]) {
                const double used = (term(arc) * per_term).value();
                visits_[arc.first + 1] += used, visits_[arc.second + 1] += used;
            }
            pulse_(forest_[item].size());
        }
        for (int at = 0; at < items.size(); ++at) visits_[items[at] + 1] = vector_[at];
    }

    void number_rows(Span<int> items) {
        for (int at = 0; at < items.size(); ++at) rows_[items[at] + 1] = at;
        cycling_.clear();
        for (int item : items)
            for (const Hyperarc& arc : forest_[item])
                if (cycles(arc)) cycling_.push_back({item, arc});
    }

    // Newton's method for x = F(x), where F is the right side of (1) (Etessami and Yannakakis 2009):
    //
    //     x <- x + (I - F'(x))^-1 (F(x) - x)
    //
    // Each row and column is divided by its x, so that nothing underflows. With A[v][w] the sum of the
    // shares of v's hyperarcs that have the tail w, the step is then
    //
    //     (I - A) growth = F(x) / x - 1,        x <- x * (1 + growth)
    //
    // One step is exact if no hyperarc has both its tails in the component, as with unary rules.
    void solve_inside(Span<int> items) {
        number_rows(items);
        constants_.assign(items.size(), {});
        for (int item : items)
            for (const Hyperarc& arc : forest_[item])
                if (!cycles(arc)) constants_[row(item)] += term(arc);
        approach_from_below(items);
        const bool linear = std::none_of(cycling_.begin(), cycling_.end(), [&](const Inference& each) {
            return row(each.hyperarc.first) != NONE && row(each.hyperarc.second) != NONE;
        });
        for (int round = 0;; ++round) {
            if (round == MOST_ROUNDS) throw Divergence{};
            vector_.clear();
            for (int item : items) vector_.push_back(constants_[row(item)] / inside(item) - 1);
            for (const auto& [item, arc] : cycling_) vector_[row(item)] += share(item, arc);
            solve(false);
            for (int item : items) inside_[item + 1] = (inside(item) * Probability{1 + std::max(0.0, vector_[row(item)])}).normalized();
            if (linear || *std::max_element(vector_.begin(), vector_.end()) < TOLERANCE) break;
        }
        for (int item : items) rows_[item + 1] = NONE;
    }

    // Repeats x <- F(x) from 0 until no x doubles, to have a lower bound that is close enough to divide by.
    // After a round for each item, every derivation without a cycle has been counted.
    void approach_from_below(Span<int> items) {
        bool growing = true;
        for (int round = 0; round <= items.size() && std::exchange(growing, false); ++round) {
            auto next = cycling_.begin();
            for (int item : items) {
                Probability sum = constants_[row(item)];
                for (; next != cycling_.end() && next->head == item; ++next) sum += term(next->hyperarc);
                growing |= inside(item).mantissa == 0 || sum / inside(item) > 2;
                inside_[item + 1] = sum.normalized();
            }
            pulse_(count(cycling_));
        }
    }

    // (2) is linear: (I - transposed A) visits = what comes from above the component.
    void solve_visits(Span<int> items) {
        number_rows(items);
        vector_.clear();
        for (int item : items) vector_.push_back(visits(item));
        solve(true);
        for (int item : items) visits_[item + 1] = vector_[row(item)], rows_[item + 1] = NONE;
    }

    // Replaces b in `vector_` by the x of (I - A) x = b, by Gaussian elimination. No entry of A is negative,
    // so I + A + A^2 + ... converges just if every pivot is positive, and rows need no exchanging.
    void solve(bool transposed) {
        const size_t size = vector_.size();
        matrix_.assign(size * size, 0);
        const auto cell = [&](size_t i, size_t j) -> double& { return matrix_[i * size + j]; };
        for (size_t i = 0; i < size; ++i) cell(i, i) = 1;
        for (const auto& [item, arc] : cycling_)
            for (int tail : {arc.first, arc.second})
                if (row(tail) != NONE) (transposed ? cell(row(tail), row(item)) : cell(row(item), row(tail))) -= share(item, arc);
        for (size_t k = 0; k < size; ++k) {
            if (!(cell(k, k) > TOLERANCE)) throw Divergence{};
            for (size_t i = k + 1; i < size; ++i) {
                if (cell(i, k) == 0) continue;
                const double factor = cell(i, k) / cell(k, k);
                for (size_t j = k; j < size; ++j) cell(i, j) -= factor * cell(k, j);
                vector_[i] -= factor * vector_[k];
                pulse_(size - k);
            }
        }
        for (size_t i = size; i-- > 0;) {
            for (size_t j = i + 1; j < size; ++j) vector_[i] -= cell(i, j) * vector_[j];
            vector_[i] /= cell(i, i);
            if (!std::isfinite(vector_[i])) throw Divergence{};
        }
    }
};

// The forest of the hyperarcs whose use is above a threshold. Sums without bound prune nothing, short of 1.
inline std::shared_ptr<Forest> pruned(const Forest& forest, double threshold) {
    const double least = threshold * (1 + 1e-9);  // a use that equals the threshold goes, however it was rounded
    try {
        if (threshold > 0) {
            const Sums sums(forest, forest.components());
            return forest.restricted([&](int item) { return sums.visits(item) > least; },
                                     [&](int item, const Hyperarc& arc) { return sums.use(item, arc) > least; });
        }
    } catch (const Divergence&) {
    }
    return forest.restricted([&](int) { return threshold < 1; }, [](int, const Hyperarc&) { return true; });
}

}  // namespace treegraft::chart
