// The only file that knows Python. The GIL is released for the search and for all work on a forest.
// parser/_chart.pyi says what each function takes and gives.
#include <nanobind/nanobind.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "coarse.h"
#include "counting.h"
#include "inside_outside.h"
#include "readout.h"
#include "strategies.h"

namespace nb = nanobind;
using namespace nb::literals;
using namespace treegraft;
using namespace treegraft::chart;
using std::shared_ptr;

// Only the main thread sees Ctrl-C; it then asks the others to stop.
void treegraft::chart::check_interrupt() {
    nb::gil_scoped_acquire gil;
    if (PyErr_CheckSignals()) throw nb::python_error();
    if (!nb::cast<bool>(nb::module_::import_("treegraft.parser.support.threads").attr("stop_signal")().attr("requested"))) return;
    PyErr_SetNone(PyExc_KeyboardInterrupt);
    throw nb::python_error();
}

namespace {

using Release = nb::call_guard<nb::gil_scoped_release>;
using Quadruple = std::array<int, 4>;
using Row = std::array<int, 6>;  // an item: thing, begin, end, the gap's begin and end or NONE, bindings

enum Order { LEFT_TO_RIGHT, LEFT_CORNER, BEST_FIRST };

Moves moves_from(nb::handle function) {
    return [function](int rest) {
        nb::gil_scoped_acquire gil;
        std::vector<Move> moves;
        for (const Quadruple& move : nb::cast<std::vector<Quadruple>>(function(rest))) moves.push_back({move[0], move[1], move[2], move[3]});
        return moves;
    };
}

int checked(int number, int size) {
    if (number < 0 || number >= size) throw nb::index_error();
    return number;
}

template <class Container>
nb::bytes to_bytes(const Container& values) {
    return nb::bytes(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(values[0]));
}

int add_node(Templates& templates, int kind, int label, const std::vector<Pair>& children, int expression, int sister,
             int alone, int adjoined, int keep, int unique) {
    Node node{Kind(checked(kind, BOTTOM + 1)), label, expression, sister, alone, adjoined, keep, unique};
    for (const Pair& child : children) node.children.push_back({child[0], child[1]});
    return templates.add_node(std::move(node));
}

shared_ptr<Automata> make_automata(shared_ptr<Automata> base, shared_ptr<Bindings> bindings, const Templates& templates,
                                   const std::vector<std::tuple<int, int, double>>& trees, const Ints& words,
                                   int compression, nb::handle moves) {
    const auto rules = std::make_shared<Rules>(base ? base->rules : nullptr);
    for (const auto& [number, word, weight] : trees) rules->add_tree(templates, number, word, weight);
    for (int word : words) rules->intern({WORD, word});
    return std::make_shared<Automata>(base, bindings, rules, Compression(checked(compression, MINIMAL + 1)), moves_from(moves));
}

shared_ptr<Forest> parse(shared_ptr<Automata> automata, int length, const std::vector<Triple>& words, const std::vector<Pair>& goals,
                         int order, int64_t max_hyperarcs, bool first, bool unifies, int max_clashes, nb::handle moves,
                         const Projection* projection, const Forest* guide) {
    require(length >= 0 && length < INT16_MAX, "the sentence is too long");
    require(max_clashes >= 0 && max_clashes <= MAX_CLASHES, "7 clashes at most can be forgiven");
    require(automata->base != nullptr, "a sentence needs a layer of its own");
    require(!guide || (projection && projection->fine == automata), "the projection is of other rules");
    Task task{length, {}, {}, max_hyperarcs, first, unifies, max_clashes};
    for (const auto& [label, begin, end] : words) {
        require(0 <= begin && begin <= end && end <= length, "a word lies outside the sentence");
        require(automata->rules->find(WORD, label) != NONE, "a word is not in the sentence's layer");
        task.words.push_back({label, begin, end});
    }
    for (const auto& [label, conditions] : goals) task.goals.push_back({label, conditions});
    const Moves opener = moves_from(moves);
    nb::gil_scoped_release release;
    std::unique_ptr<Strategy> strategy;
    if (guide) strategy = std::make_unique<Refinement>(length, *projection, *guide);
    else if (order == LEFT_CORNER) strategy = std::make_unique<LeftCorner>(*automata, task);
    else if (order == BEST_FIRST) strategy = std::make_unique<BestFirst>(*automata->rules);
    else strategy = std::make_unique<Strategy>(length);
    try {
        return Engine(automata, task, *strategy, opener).run();
    } catch (const OutOfBudget&) {
        return nullptr;
    }
}

// A chart that Python has filled.
shared_ptr<Forest> make_forest(shared_ptr<Automata> automata, const std::vector<Row>& rows, const std::vector<Quadruple>& hyperarcs) {
    auto items = std::make_shared<std::vector<Item>>();
    for (const auto& [code, begin, end, gap_begin, gap_end, bindings] : rows) {
        const Thing thing{code};
        if (!thing.is_state()) checked(thing.symbol(), automata->rules->symbol_count());
        Item& item = items->emplace_back(thing, begin, end);
        item.gap_begin = gap_begin, item.gap_end = gap_end, item.bindings = bindings;
    }
    std::vector<Inference> inferences;
    for (const auto& [head, code, first, second] : hyperarcs) {
        checked(head, count(rows) + 1), checked(first + 1, count(rows) + 1), checked(second + 1, count(rows) + 1);
        const Applied applied{code};
        if (applied.is_rule()) checked(applied.rule(), automata->rules->rule_count());
        inferences.push_back({head, {applied, first, second}});
    }
    return std::make_shared<Forest>(automata, items, inferences);
}

Row item_row(const Forest& forest, int number) {
    const Item& item = forest.item(checked(number, forest.root));
    const bool gap = item.has_gap();
    return {item.thing.code, item.begin, item.end, gap ? item.gap_begin : NONE, gap ? item.gap_end : NONE, int(item.bindings)};
}

// Number, kind, label, begin and end of the passive items: all that were built, or those in some derivation.
std::vector<std::array<int, 5>> passive_items(const Forest& forest, int lowest_kind, int highest_kind, bool used) {
    std::vector<std::array<int, 5>> found;
    const auto note = [&](int number) {
        if (number == forest.root || forest.item(number).is_active()) return;
        const Item& item = forest.item(number);
        const Node& symbol = forest.rules().symbol(item.thing.symbol());
        if (symbol.kind >= lowest_kind && symbol.kind <= highest_kind) found.push_back({number, symbol.kind, symbol.label, item.begin, item.end});
    };
    if (used) for (int number : forest.components().items) note(number);
    else for (int number = 0; number < forest.root; ++number) note(number);
    return found;
}

Ints used_trees(const Forest& forest) {
    Ints trees;
    for (int item : forest.components().items)
        for (const Hyperarc& arc : forest[item])
            if (arc.ends_rule() && forest.rules().rule(arc.applied.rule()).tree != NONE) trees.push_back(forest.rules().rule(arc.applied.rule()).tree);
    sort_unique(trees);
    return trees;
}

shared_ptr<Forest> without(const Forest& forest, const Ints& items) {
    std::vector<bool> dropped(forest.root + 1);
    for (int item : items) dropped[checked(item, forest.root + 1)] = true;
    return forest.restricted([&](int item) { return !dropped[item]; }, [](int, const Hyperarc&) { return true; });
}

nb::object next_derivation(Ranking& ranking) {
    std::optional<Derivation> derivation;
    std::vector<Entry> entries;
    {
        nb::gil_scoped_release release;
        if ((derivation = ranking.next())) entries = Readout(*ranking.forest, *derivation).entries;
    }
    if (!derivation) return nb::none();
    nb::list rows;
    for (const Entry& entry : entries)
        rows.append(nb::make_tuple(entry.tree, entry.head, entry.site, entry.order, to_bytes(entry.nodes), entry.positions));
    return nb::make_tuple(derivation->weight, rows);
}

void define_bindings(nb::module_& module) {
    nb::class_<Bindings>(module, "Bindings")
        .def(nb::init<>())
        .def("term", &Bindings::term, "variables"_a, "atoms"_a.none(), "excluded"_a, "features"_a)
        .def("named", &Bindings::named)
        .def("variables_in", &Bindings::variables_in)
        .def("solved", &Bindings::solved)
        .def("renumbered", &Bindings::renumbered)
        .def("names", &Bindings::names)
        .def("with_variables", &Bindings::with)
        .def("option", &Bindings::option)
        .def("condition", &Bindings::condition)
        .def("both", &Bindings::both)
        .def("apply", [](Bindings& bindings, int held, int conditions, int taken, int keep) {
            Ints results;
            bindings.apply(held, conditions, taken, keep, false, results);
            return results;
        });
}

void define_rules(nb::module_& module) {
    nb::class_<Templates>(module, "Templates")
        .def(nb::init<>())
        .def("add_node", &add_node, "kind"_a, "label"_a, "children"_a, nb::kw_only(), "expression"_a = NONE,
             "sister"_a = NONE, "alone"_a = NONE, "adjoined"_a = NONE, "keep"_a = NO_NAMES, "unique"_a = 0)
        .def("add_tree", [](Templates& templates, int root, Ints sure, Ints unsure) {
            return templates.add_tree({root, std::move(sure), std::move(unsure)});
        });

    const auto arc_rows = [](const auto& arcs) {
        std::vector<Triple> rows;
        for (const Arc& arc : arcs) rows.push_back({arc.symbol, arc.conditions, arc.target});
        return rows;
    };
    nb::class_<Automata>(module, "Automata")
        .def_ro("is_factorized", &Automata::is_factorized)
        .def_prop_ro("symbol_count", [](const Automata& self) { return self.rules->symbol_count(); })
        .def_prop_ro("state_count", &Automata::state_count)
        .def("find", [](const Automata& self, int kind, int label) { return self.rules->find(Kind(checked(kind, BOTTOM + 1)), label); })
        .def("symbol", [](const Automata& self, int number) {
            const Node& symbol = self.rules->symbol(checked(number, self.rules->symbol_count()));
            return Pair{symbol.kind, symbol.label};
        })
        .def("rule", [](const Automata& self, int number) {
            const Rule& rule = self.rules->rule(checked(number, self.rules->rule_count()));
            return std::tuple(rule.head, rule.conditions, rule.keep, rule.auxiliary, rule.weight);
        })
        .def("starts", [=](const Automata& self, int symbol) { return arc_rows(self.starts[symbol]); })
        .def("sites", [](const Automata& self, int symbol) { return self.sites[symbol].copy(); })
        .def("state", [=](Automata& self, int number, nb::handle moves) {
            const State& state = self.opened(checked(number, self.state_count()), moves_from(moves));
            std::vector<Pair> exits;
            for (const Exit& exit : state.exits) exits.push_back({exit.rule, exit.conditions});
            return std::tuple(arc_rows(state.arcs), exits, state.live);
        });
    module.def("automata", &make_automata, "base"_a.none(), "bindings"_a, "templates"_a, "trees"_a, "words"_a,
               "compression"_a, "moves"_a);

    nb::class_<Projection>(module, "Projection").def_ro("coarse", &Projection::coarse);
    module.def("project_base", [](shared_ptr<Automata> fine, Ints coarser, std::vector<double> log_shares) {
        return std::make_shared<Projection>(nullptr, fine, std::move(coarser), std::move(log_shares));
    });
    module.def("project", [](shared_ptr<Projection> base, shared_ptr<Automata> fine) { return std::make_shared<Projection>(base, fine); });
}

void define_forest(nb::module_& module) {
    module.def("parse", &parse, "automata"_a, "length"_a, "words"_a, "goals"_a, "order"_a, "max_hyperarcs"_a, "first"_a,
               "unifies"_a, "max_clashes"_a, "moves"_a, "projection"_a.none(), "guide"_a.none());
    module.def("forest", &make_forest);

    nb::class_<Forest>(module, "Forest")
        .def_ro("root", &Forest::root)
        .def_prop_ro("hyperarc_count", &Forest::hyperarc_count)
        .def("item", &item_row)
        .def("hyperarcs", [](const Forest& forest, int item) {
            std::vector<Triple> rows;
            for (const Hyperarc& arc : forest[checked(item, forest.root + 1)]) rows.push_back({arc.applied.code, arc.first, arc.second});
            return rows;
        })
        .def("components", [](const Forest& forest) { return std::pair(forest.components().items, forest.components().starts); }, Release())
        .def("passive_items", &passive_items, Release())
        .def("used_trees", &used_trees, Release())
        .def("without", &without, Release())
        .def("pruned", &pruned, Release())
        .def("count", &count_derivations, Release());

    nb::class_<Ranking>(module, "Ranking")
        .def("__init__", [](Ranking* self, shared_ptr<Forest> forest) {
            nb::gil_scoped_release release;
            new (self) Ranking(forest);
        })
        .def("next", &next_derivation);

    // The logarithms of the inside probabilities, the visits, and each item's uses; none if the sums diverge.
    using Doubles = std::vector<double>;
    module.def("sums", [](const Forest& forest) -> std::optional<std::tuple<Doubles, Doubles, std::vector<Doubles>>> {
        try {
            const Sums sums(forest, forest.components_from(0));
            Doubles inside, visits;
            std::vector<Doubles> uses(forest.root + 1);
            for (int item = 0; item <= forest.root; ++item) {
                inside.push_back(sums.inside(item).logarithm()), visits.push_back(sums.visits(item));
                for (const Hyperarc& arc : forest[item]) uses[item].push_back(sums.use(item, arc));
            }
            return std::tuple(std::move(inside), std::move(visits), std::move(uses));
        } catch (const Divergence&) {
            return std::nullopt;
        }
    }, Release());
}

}  // namespace

NB_MODULE(_chart, module) {
    nb::set_leak_warnings(false);  // objects that outlive the interpreter are no concern of users
    nb::register_exception_translator([](const std::exception_ptr& thrown, void*) {
        try {
            std::rethrow_exception(thrown);
        } catch (const TooDeep&) {
            const std::string cause = "features are nested deeper than the limit of " + std::to_string(MAX_NESTING) + " levels";
            PyErr_SetString(nb::module_::import_("treegraft.parser.support.errors").attr("InputError").ptr(), cause.c_str());
        }
    });
    define_bindings(module);
    define_rules(module);
    define_forest(module);
}
