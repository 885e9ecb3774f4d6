// The only file that knows Python. The GIL is released for all work.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "ensemble.h"

namespace nb = nanobind;
using namespace treegraft::tagger;

namespace {

using Bytes = nb::ndarray<const uint8_t, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using ScoreRows = nb::ndarray<const float, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
using NamedTensor = std::tuple<std::string, std::vector<int>, Bytes>;
using Release = nb::call_guard<nb::gil_scoped_release>;

// Those that this CPU has, the fastest first.
std::vector<const Routines*> available() {
    std::vector<const Routines*> sets;
#ifdef TREEGRAFT_X86
    if (__builtin_cpu_supports("avx512vnni") && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
        sets.push_back(&vnni_routines);
    if (__builtin_cpu_supports("avx2")) sets.push_back(&avx2_routines);
#endif
    sets.push_back(&portable_routines);
    return sets;
}

const Routines& routines_named(const std::string& name) {
    for (const Routines* routines : available())
        if (name == routines->name) return *routines;
    throw std::invalid_argument("this CPU lacks those instructions");
}

template <class T>
std::vector<T> unpacked(const Bytes& bytes) {
    require(bytes.size() % sizeof(T) == 0 && bytes.size() < INT32_MAX, "an array has the wrong length");
    std::vector<T> values(bytes.size() / sizeof(T));
    if (bytes.size()) std::memcpy(static_cast<void*>(values.data()), bytes.data(), bytes.size());
    return values;
}

template <class T>
nb::bytes packed(const std::vector<T>& values) {
    return nb::bytes(values.data(), values.size() * sizeof(T));
}

void load(Ensemble* self, const std::string& instructions, const std::vector<NamedTensor>& named, const Bytes& parts,
          const Bytes& parts_of_speech) {
    const nb::gil_scoped_release release;
    std::map<std::string, Tensor> tensors;
    for (const auto& [name, shape, data] : named) tensors[name] = {shape, {reinterpret_cast<const char*>(data.data()), data.size()}};
    new (self) Ensemble(routines_named(instructions), Tensors(tensors), unpacked<int32_t>(parts), unpacked<int32_t>(parts_of_speech));
}

nb::list spell(const Ensemble& ensemble, const Bytes& ids) {
    const std::vector<WordIds> words = unpacked<WordIds>(ids);
    nb::list codes;
    std::vector<std::byte*> places;
    for (size_t i = 0; i < words.size(); ++i) {
        // Python lets a new bytes object be filled until someone else can see it.
        const nb::object code = nb::steal(PyBytes_FromStringAndSize(nullptr, ensemble.code_bytes()));
        if (!code) throw nb::python_error();
        places.push_back(reinterpret_cast<std::byte*>(PyBytes_AsString(code.ptr())));
        codes.append(code);
    }
    {
        const nb::gil_scoped_release release;
        ensemble.spell(words, places);
    }
    return codes;
}

// A tuple of bytes cannot change while the GIL is away, so the codes need no copy.
nb::bytes score(const Ensemble& ensemble, const std::vector<int>& lengths, const nb::tuple& codes, bool functions, Choices& choices) {
    require(codes.size() < INT32_MAX, "there are too many tokens for one batch");
    std::vector<const std::byte*> places;
    for (nb::handle code : codes) {
        require(PyBytes_Check(code.ptr()) && static_cast<size_t>(PyBytes_Size(code.ptr())) == ensemble.code_bytes(),
                "a code is not this model's");
        places.push_back(reinterpret_cast<const std::byte*>(PyBytes_AsString(code.ptr())));
    }
    std::vector<float> scores;
    {
        const nb::gil_scoped_release release;
        scores = ensemble.score(lengths, places, functions, choices);
    }
    return packed(scores);
}

void add_sentence(Choices& choices, int first_token, const ScoreRows& tags, const ScoreRows& heads) {
    const size_t words = tags.shape(0);
    require(first_token >= 0 && first_token + words <= static_cast<size_t>(choices.tokens()), "there is no such token");
    require(tags.shape(1) == choices.parts_of_speech.size() && heads.shape(0) == words && heads.shape(1) > words,
            "the scores have the wrong shape");
    for (size_t word = 0; word < words; ++word) {
        choices.choose_tags(first_token + word, tags.data() + word * tags.shape(1));
        choices.choose_heads(first_token + word, word + 1, heads.data() + word * heads.shape(1), words + 1);
    }
}

nb::tuple arrays(const Shortlists& lists) {
    Distributions out;
    {
        const nb::gil_scoped_release release;
        out = lists.distributions();
    }
    return nb::make_tuple(packed(out.starts), packed(out.ids), packed(out.probabilities));
}

}  // namespace

NB_MODULE(_scorer, module) {
    nb::set_leak_warnings(false);  // objects that outlive the interpreter are no concern of users

    module.def("instruction_sets", [] {
        std::vector<std::string> names;
        for (const Routines* routines : available()) names.push_back(routines->name);
        return names;
    });
    module.def("spin", [](const std::string& instructions, int rounds) { return routines_named(instructions).spin(rounds); }, Release());

    nb::class_<Choices>(module, "Choices")
        .def("__init__",
             [](Choices* self, const std::string& instructions, int tokens, const Bytes& parts_of_speech, const Bytes& given,
                int max_tags, int max_heads, double min_probability, float head_weight) {
                 require(tokens >= 0, "the number of tokens is negative");
                 new (self) Choices(routines_named(instructions), tokens, unpacked<int32_t>(parts_of_speech),
                                    unpacked<Given>(given), max_tags, max_heads, min_probability, head_weight);
             })
        .def("prefer", [](Choices& choices, const Bytes& simpler) { choices.prefer(unpacked<Simpler>(simpler)); })
        .def("add_sentence", &add_sentence, Release())
        .def("tags", [](const Choices& choices) { return arrays(choices.tags); })
        .def("heads", [](const Choices& choices) { return arrays(choices.heads); });

    nb::class_<Ensemble>(module, "Ensemble")
        .def("__init__", &load)
        .def_prop_ro("code_bytes", &Ensemble::code_bytes)
        .def_prop_ro("function_classes", &Ensemble::function_classes)
        .def("spell", &spell)
        .def("score", &score);
}
