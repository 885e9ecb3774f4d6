// The only file that knows Python. Arrays are copied in, and the GIL is released for all work.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <atomic>
#include <mutex>

#include "request.h"
#include "scan.h"

namespace nb = nanobind;
using namespace treegraft;

namespace {

template <class T>
using Array = nb::ndarray<const T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using Release = nb::call_guard<nb::gil_scoped_release>;

template <class T>
std::vector<T> copy(const Array<T>& array) {
    require(array.size() < INT32_MAX, "an array is too long");
    return {array.data(), array.data() + array.size()};
}

// Lets one thread stop the searches of others, which never see Ctrl-C themselves.
struct Stop {
    std::atomic<bool> requested{false};
};

std::function<void()> poller(const Stop& stop) {
    return [&stop] {
        nb::gil_scoped_acquire gil;
        if (stop.requested) PyErr_SetNone(PyExc_KeyboardInterrupt);
        if (stop.requested || PyErr_CheckSignals()) throw nb::python_error();
    };
}

// For each sentence: its status, its hyperarcs, and what was found.
using Outcomes = std::vector<std::tuple<int, int64_t, std::optional<Found>>>;

Outcomes best(const Grammar& grammar, const Batch& batch, const std::vector<int>& sentences,
              const Options& options, const Request& request, const Stop& stop) {
    Chart chart(grammar, options, request.phrases_in(grammar), poller(stop));
    Outcomes outcomes;
    outcomes.reserve(sentences.size());
    for (int sentence : sentences) {
        auto [status, hyperarcs, found] = parse_sentence(chart, grammar, batch, sentence, options, request);
        outcomes.emplace_back(status, hyperarcs, std::move(found));
    }
    return outcomes;
}

Found weigh(const Grammar& grammar, const Batch& batch, int sentence, const Options& options, const Request& request,
            const Found& best, const Stop& stop) {
    require(sentence >= 0 && sentence < batch.size(), "there is no such sentence");
    require(count(best.derivation.words) == batch.sentence_starts[sentence + 1] - batch.sentence_starts[sentence],
            "the derivation is that of another sentence");
    Chart chart(grammar, options, request.phrases_in(grammar), poller(stop));
    return weighed(chart, grammar, batch, sentence, request, best.derivation);
}

Found pieces(const Grammar& grammar, const Batch& batch, int sentence, const Options& options, const Request& request,
             const Stop& stop) {
    return find_pieces(grammar, batch, sentence, options, request.labels, poller(stop));
}

// A search that stays open, for further derivations. Once stopped, it yields no more.
class Search {
public:
    Search(const Grammar& grammar, const Batch& batch, int sentence, const Options& options, const Request& request,
           const Stop& stop)
        : grammar_(grammar), request_(request), chart_(grammar, options, request.phrases_in(grammar), poller(stop)),
          forest_(chart_) {
        Scope scope;
        scope.every_hyperarc = true;
        run([&] { chart_.start(batch, sentence, scope); });
    }

    // The probabilities are those of `best`, if that is given and has any.
    std::optional<Found> next(const Found* best) {
        std::optional<Found> found;
        run([&] {
            if (auto derivation = forest_.next())
                found = answer(grammar_, request_, std::move(*derivation), best ? best->confidence : nullptr, false);
        });
        return found;
    }

    std::optional<uint64_t> count_up_to(uint64_t limit) {
        std::optional<uint64_t> found;
        run([&] { found = forest_.count_up_to(limit); });
        return found;
    }

    void complete() {
        run([&] { forest_.complete(); });
    }

    std::pair<bool, int64_t> progress() {
        const std::lock_guard lock(mutex_);
        return {stopped_, chart_.steps};
    }

private:
    const Grammar& grammar_;
    const Request& request_;
    Chart chart_;
    Forest forest_;
    std::mutex mutex_;
    bool stopped_ = false;

    template <class Work>
    void run(Work work) {
        const std::lock_guard lock(mutex_);
        if (stopped_) return;
        stopped_ = true;  // stays so if `work` throws and leaves the chart in mid-step
        try {
            work();
            stopped_ = false;
        } catch (const OutOfBudget&) {
        }
    }
};

nb::bytes to_bytes(const std::string& text) { return nb::bytes(text.data(), text.size()); }

nb::tuple scan(const nb::bytes& text, bool softmax) {
    const std::string_view view(text.c_str(), text.size());
    require(view.size() < INT32_MAX, "an array is too long");
    std::optional<Scanner> scanner;
    {
        nb::gil_scoped_release release;
        scanner.emplace(view, softmax);
    }
    const Fault& fault = scanner->fault;
    return nb::make_tuple(std::move(scanner->batch), to_bytes(scanner->words), to_bytes(scanner->supertags),
                          scanner->sentence_lines, scanner->supertag_lines,
                          nb::make_tuple(fault.name.c_str(), fault.line, to_bytes(fault.text)));
}

using Entries = std::vector<std::pair<int32_t, double>>;

std::vector<Entries> distributions(const Batch& batch, int sentence, bool heads, const Options& options) {
    require(sentence >= 0 && sentence < batch.size(), "there is no such sentence");
    const Distributions& from = heads ? batch.heads : batch.tags;
    std::vector<Entries> tokens;
    std::vector<int> kept;
    for (int token = batch.sentence_starts[sentence]; token < batch.sentence_starts[sentence + 1]; ++token) {
        prune(from, token, heads ? options.max_heads : options.max_tags, options.min_probability, options.beta, kept);
        // An emptied column keeps one entry of probability 0: no heads at all would mean "any".
        if (kept.empty() && from.starts[token] < from.starts[token + 1]) {
            tokens.push_back({{from.ids[from.starts[token]], 0.0}});
            continue;
        }
        tokens.emplace_back();
        for (int i : kept) tokens.back().emplace_back(from.ids[i], from.values[i]);
    }
    return tokens;
}

std::vector<std::string> list_names(const Names& names) {
    std::vector<std::string> listed;
    for (int id = 0; id < names.size(); ++id) listed.push_back(names[id]);
    return listed;
}

// The getter of a list with an entry for each of a grammar's trees.
template <class Describe>
auto for_each_tree(Describe describe) {
    return [describe](const Grammar& grammar) {
        std::vector<std::string> texts;
        nb::gil_scoped_release release;
        for (const ElementaryTree& tree : grammar.trees) texts.push_back(describe(tree, grammar.labels));
        return texts;
    };
}

// The getter of a list with one field of each word's attachment.
auto for_each_word(int32_t Attachment::*field) {
    return [field](const Found& found) {
        std::vector<int32_t> values;
        for (const Attachment& word : found.derivation.words) values.push_back(word.*field);
        return values;
    };
}

// The getter of a plain tree, as a tuple for each node.
auto for_each_node(std::vector<PlainNode> Found::*tree) {
    return [tree](const Found& found) {
        std::vector<std::tuple<int, int, int, int, double>> nodes;
        for (const PlainNode& node : found.*tree) nodes.emplace_back(node.label, node.begin, node.end, node.word, node.probability);
        return nodes;
    };
}

}  // namespace

NB_MODULE(_kernel, module) {
    nb::set_leak_warnings(false);  // objects that outlive the interpreter are no concern of users

    nb::class_<Grammar>(module, "Grammar")
        .def("__init__",
             [](Grammar* self, const nb::bytes& text, bool respelled) {
                 const std::string_view lines(text.c_str(), text.size());
                 require(lines.size() < INT32_MAX, "an array is too long");
                 nb::gil_scoped_release release;
                 new (self) Grammar(lines, respelled);
             })
        .def("__len__", [](const Grammar& grammar) { return grammar.trees.size(); })
        .def("labels", [](const Grammar& grammar) { return list_names(grammar.labels); })
        .def("texts", for_each_tree([](const ElementaryTree& tree, const Names& labels) { return write_supertag(tree.nodes, labels); }))
        .def("roots", for_each_tree([](const ElementaryTree& tree, const Names& labels) { return labels[tree.nodes[0].label]; }))
        .def("preterminals", for_each_tree([](const ElementaryTree& tree, const Names& labels) {
                 const Node& above = tree.nodes[tree.nodes[tree.anchor].parent];
                 return labels[above.label] + (above.kind == SISTER_ROOT ? "*" : "");
             }))
        .def("derived_pattern", [](const Grammar& grammar, const Found& found) {
            for (const Attachment& word : found.derivation.words)
                require(word.supertag < count(grammar.trees), "a supertag id is out of range");
            return derived_pattern(derived_tree(grammar, found.derivation), grammar.labels);
        });

    nb::class_<Batch>(module, "Batch")
        .def("__init__",
             [](Batch* self, Array<int32_t> sentence_starts, Array<int32_t> tag_starts, Array<int32_t> tag_ids,
                Array<double> tag_values, Array<int32_t> head_starts, Array<int32_t> head_ids,
                Array<double> head_values) {
                 nb::gil_scoped_release release;
                 Batch batch{copy(sentence_starts),
                             {copy(tag_starts), copy(tag_ids), copy(tag_values)},
                             {copy(head_starts), copy(head_ids), copy(head_values)}};
                 batch.validate();
                 new (self) Batch(std::move(batch));
             })
        .def_ro("sentence_starts", &Batch::sentence_starts)
        .def("distributions", &distributions);

    nb::class_<Options>(module, "Options")
        .def(nb::init<>())
        .def_rw("start_labels", &Options::start_labels)
        .def_rw("max_tags", &Options::max_tags)
        .def_rw("max_heads", &Options::max_heads)
        .def_rw("min_probability", &Options::min_probability)
        .def_rw("beta", &Options::beta)
        .def_rw("max_steps", &Options::max_steps)
        .def_rw("max_bytes", &Options::max_bytes)
        .def_rw("tight_estimate", &Options::tight_estimate)
        .def_rw("deepen", &Options::deepen);

    nb::class_<PlainLabels>(module, "PlainLabels")
        .def(nb::init<const std::vector<std::string>&, std::vector<bool>>())
        .def("names", [](const PlainLabels& labels) { return list_names(labels.names); });

    nb::class_<Request>(module, "Request")
        .def(nb::init<>())
        .def(
            "__init__", [](Request* self, const PlainLabels& labels) { new (self) Request{&labels}; }, nb::keep_alive<1, 2>())
        .def("add_phrase", [](Request& request, int begin, int end, int label) { request.phrases.push_back({begin, end, label}); })
        .def("weigh", [](Request& request, double temperature, double margin, int steps_a_word, bool consensus) {
            request.weighing = {temperature, margin, steps_a_word};
            request.consensus = consensus;
        });

    nb::class_<Found>(module, "Found")
        .def_prop_ro("weight", [](const Found& found) { return found.derivation.weight + 0.0; })  // never -0.0
        .def_prop_ro("supertags", for_each_word(&Attachment::supertag))
        .def_prop_ro("heads", for_each_word(&Attachment::head))
        .def_prop_ro("sites", for_each_word(&Attachment::node))
        .def_prop_ro("orders", for_each_word(&Attachment::order))
        .def_prop_ro("own_tree", for_each_node(&Found::own_tree))
        .def_prop_ro("tree", for_each_node(&Found::tree))
        .def_prop_ro("has_doubled_phrase", [](const Found& found) { return has_doubled_phrase(found.tree); })
        .def_ro("pattern", &Found::pattern);

    nb::class_<Stop>(module, "Stop")
        .def(nb::init<>())
        .def("request", [](Stop& stop) { stop.requested = true; })
        .def_prop_ro("requested", [](const Stop& stop) { return stop.requested.load(); });

    nb::class_<Search>(module, "Search")
        .def(
            "__init__",
            [](Search* self, const Grammar& grammar, const Batch& batch, int sentence, const Options& options,
               const Request& request, const Stop& stop) {
                nb::gil_scoped_release release;
                new (self) Search(grammar, batch, sentence, options, request, stop);
            },
            nb::keep_alive<1, 2>(), nb::keep_alive<1, 6>(), nb::keep_alive<1, 7>())
        .def("next", &Search::next, nb::arg().none(), Release())
        .def("count_up_to", &Search::count_up_to, Release())
        .def("complete", &Search::complete, Release())
        .def("progress", &Search::progress, Release());

    module.def("best", &best, Release());
    module.def("weigh", &weigh, Release());
    module.def("pieces", &pieces, Release());
    module.def("scan", &scan);
}
