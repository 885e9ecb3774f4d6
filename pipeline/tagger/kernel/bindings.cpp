// The only file that knows Python. The GIL is released for all work.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "ensemble.h"
#include "instruction_sets.h"
#include "self_check.h"
#include "transformer.h"

namespace nb = nanobind;
using namespace treegraft::tagger;
using treegraft::require;

namespace {

using Bytes = nb::ndarray<const uint8_t, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using ScoreRows = nb::ndarray<const float, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
using NamedTensor = std::tuple<std::string, std::string, std::vector<int>, Bytes>;  // name, type, shape, data
using Release = nb::call_guard<nb::gil_scoped_release>;

const Routines& routines_named(const std::string& name) {
    for (const Routines* routines : instruction_sets())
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

// Those of other types are tables of indices, which no layer reads.
std::map<std::string, Tensor> tensors_of(const std::vector<NamedTensor>& named) {
    const std::map<std::string, Tensor::Precision> precisions{
        {"I8", Tensor::BYTE}, {"F16", Tensor::HALF}, {"BF16", Tensor::BFLOAT}, {"F32", Tensor::SINGLE}};
    std::map<std::string, Tensor> tensors;
    for (const auto& [name, type, shape, data] : named)
        if (precisions.count(type))
            tensors[name] = {precisions.at(type), shape, {reinterpret_cast<const char*>(data.data()), data.size()}, std::make_shared<Bytes>(data)};
    return tensors;
}

void load(Ensemble* self, const std::string& instructions, const std::vector<NamedTensor>& named, const Bytes& parts,
          const Inventory& inventory) {
    const auto tensors = tensors_of(named);
    const nb::gil_scoped_release release;
    new (self) Ensemble(routines_named(instructions), Tensors(tensors), unpacked<int32_t>(parts), inventory.parts_of_speech);
}

// A list of new codes, which fill(their places) writes.
template <class Fill>
nb::list new_codes(size_t words, size_t code_bytes, Fill fill) {
    nb::list codes;
    std::vector<std::byte*> places;
    for (size_t i = 0; i < words; ++i) {
        // Python lets a new bytes object be filled until someone else can see it.
        const nb::object code = nb::steal(PyBytes_FromStringAndSize(nullptr, code_bytes));
        if (!code) throw nb::python_error();
        places.push_back(reinterpret_cast<std::byte*>(PyBytes_AsString(code.ptr())));
        codes.append(code);
    }
    {
        const nb::gil_scoped_release release;
        fill(places);
    }
    return codes;
}

nb::list spell(const Ensemble& ensemble, const Bytes& ids) {
    const std::vector<WordIds> words = unpacked<WordIds>(ids);
    return new_codes(words.size(), ensemble.code_bytes(), [&](const auto& places) { ensemble.spell(words, places); });
}

// A transformer, with the tensors that it rounds its layers from.
struct LoadedTransformer {
    const std::map<std::string, Tensor> pretrained, adapted;
    Transformer transformer;

    LoadedTransformer(const std::string& instructions, const std::vector<NamedTensor>& checkpoint, const std::vector<NamedTensor>& own,
                      int heads, int first_position, float epsilon, const std::vector<int>& layers_read)
        : pretrained(tensors_of(checkpoint)), adapted(tensors_of(own)),
          transformer(routines_named(instructions), Tensors(pretrained), Tensors(adapted), {heads, first_position, epsilon, layers_read}) {}

    Pass start(const Bytes& lengths, const Bytes& ids) const { return transformer.start(unpacked<int32_t>(lengths), unpacked<int32_t>(ids)); }

    nb::bytes round(int layer, Pass& sample) const {
        Buffer<std::byte> bytes;
        {
            const nb::gil_scoped_release release;
            bytes = transformer.round(layer, Tensors(pretrained), Tensors(adapted), sample);
        }
        return nb::bytes(bytes.data(), bytes.size());
    }

    size_t take(const Bytes& rounded) {
        Stored stored{reinterpret_cast<const std::byte*>(rounded.data()), rounded.size(), std::make_shared<Bytes>(rounded)};
        transformer.take(stored);
        return rounded.size() - stored.size;
    }

    nb::list read(const Bytes& lengths, const Bytes& ids, const Bytes& places) const {
        const std::vector<WordPlace> words = unpacked<WordPlace>(places);
        return new_codes(words.size(), transformer.code_bytes(), [&](const auto& codes) {
            Pass pass = start(lengths, ids);
            transformer.read(pass, words, codes);
        });
    }
};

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
    require(tags.shape(1) == choices.inventory.parts_of_speech.size() && heads.shape(0) == words && heads.shape(1) > words,
            "the scores have the wrong shape");
    for (size_t word = 0; word < words; ++word) {
        choices.choose_tags(first_token + word, tags.data() + word * tags.shape(1));
        choices.choose_heads(first_token + word, word + 1, heads.data() + word * heads.shape(1), words + 1);
    }
}

void add_states(Choices& choices, int first_token, const ScoreRows& states) {
    if (!choices.beliefs) return;
    require(first_token >= 0 && first_token + states.shape(0) <= static_cast<size_t>(choices.tokens()), "there is no such token");
    choices.beliefs->states.resize(choices.tokens() * states.shape(1));
    std::copy_n(states.data(), states.size(), choices.beliefs->states.data() + first_token * states.shape(1));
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
        for (const Routines* routines : instruction_sets()) names.push_back(routines->name);
        return names;
    });
    module.def("self_check", [](const std::string& instructions) {
        nb::dict findings;
        for (const auto& [name, found] : SelfCheck(routines_named(instructions)).findings)
            findings[name.c_str()] = nb::make_tuple(found.error, found.digest);
        return findings;
    });

    nb::class_<Inventory>(module, "Inventory").def("__init__", [](Inventory* self, const Bytes& parts_of_speech, const Bytes& simpler) {
        new (self) Inventory(unpacked<int32_t>(parts_of_speech), unpacked<Simpler>(simpler));
    });

    nb::class_<Choices>(module, "Choices")
        .def("__init__",
             [](Choices* self, const std::string& instructions, const Inventory& inventory, int tokens, const Bytes& given,
                int max_tags, int max_heads, double min_probability, float head_weight, bool beliefs) {
                 require(tokens >= 0, "the number of tokens is negative");
                 new (self) Choices(routines_named(instructions), inventory, tokens, unpacked<Given>(given), max_tags, max_heads,
                                    min_probability, head_weight, beliefs);
             },
             nb::keep_alive<1, 3>())
        .def("add_sentence", &add_sentence, Release())
        .def("add_states", &add_states)
        .def("tags", [](const Choices& choices) { return arrays(choices.tags); })
        .def("heads", [](const Choices& choices) { return arrays(choices.heads); })
        .def("beliefs", [](const Choices& choices) {
            require(choices.beliefs.has_value(), "no beliefs were asked for");
            return nb::make_tuple(arrays(choices.beliefs->tags), arrays(choices.beliefs->heads), packed(choices.beliefs->states));
        });

    nb::class_<Pass>(module, "Sample");
    using Named = const std::vector<NamedTensor>&;
    nb::class_<LoadedTransformer>(module, "Transformer")
        .def(nb::init<const std::string&, Named, Named, int, int, float, const std::vector<int>&>())
        .def("sample", &LoadedTransformer::start)
        .def("round", &LoadedTransformer::round)
        .def("take", &LoadedTransformer::take)
        .def("read", &LoadedTransformer::read);

    nb::class_<Ensemble>(module, "Ensemble")
        .def("__init__", &load)
        .def_prop_ro("code_bytes", &Ensemble::code_bytes)
        .def_prop_ro("function_classes", &Ensemble::function_classes)
        .def("spell", &spell)
        .def("score", &score);
}
