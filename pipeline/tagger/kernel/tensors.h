// Reading saved tensors. Every shape is checked here.
#pragma once

#include <map>
#include <memory>
#include <numeric>
#include <string_view>

#include "arrays.h"

namespace treegraft::tagger {

// Moving a half's exponent and fraction into a float's leaves it 2^112 times too small, which the
// exponent then makes up for. Halves below 2^-14 have no leading 1, so that is taken off again.
inline void widen(const char* halves, int size, float* out) {
    for (int i = 0; i < size; ++i) {
        uint16_t half;
        std::memcpy(&half, halves + 2 * ptrdiff_t{i}, 2);
        const uint32_t tiny = (half & 0x7c00) == 0, bits = ((half & 0x7fffu) << 13) + ((112 + tiny) << 23);
        float magnitude;
        std::memcpy(&magnitude, &bits, 4);
        out[i] = (magnitude - static_cast<int>(tiny) * 0x1p-14f) * (1 - 2 * (half >> 15));
    }
}

// Numbers as a file has them, which may be mapped: `owner` keeps them in memory.
struct Tensor {
    enum Precision { BYTE, HALF, BFLOAT, SINGLE } precision;  // bytes need scales; see Tensors::matrix
    std::vector<int> shape;
    std::string_view data;
    std::shared_ptr<const void> owner;

    size_t number_bytes() const { return precision == SINGLE ? 4 : precision == BYTE ? 1 : 2; }

    // Copies `size` numbers, from the one at `first` on.
    void read(size_t first, int size, float* out) const {
        const char* const from = data.data() + first * number_bytes();
        if (precision == BYTE) return static_cast<void>(std::copy_n(reinterpret_cast<const int8_t*>(from), size, out));
        if (precision == HALF) return widen(from, size, out);
        if (precision == SINGLE) return static_cast<void>(std::memcpy(out, from, sizeof(float) * size));
        for (int i = 0; i < size; ++i) {  // a bfloat16 is the upper half of a float
            uint16_t upper;
            std::memcpy(&upper, from + 2 * ptrdiff_t{i}, 2);
            const uint32_t bits = uint32_t{upper} << 16;
            std::memcpy(out + i, &bits, 4);
        }
    }

    bool is_finite() const {
        if (precision == BYTE) return true;
        if (precision == SINGLE) return !any_has<uint32_t>(0x7f800000);
        return !any_has<uint16_t>(precision == HALF ? 0x7c00 : 0x7f80);
    }

private:
    template <class Bits>
    bool any_has(Bits exponent) const {
        int found = 0;
        for (size_t i = 0; i < data.size(); i += sizeof(Bits)) {
            Bits bits;
            std::memcpy(&bits, data.data() + i, sizeof bits);
            found |= (bits & exponent) == exponent;
        }
        return found;
    }
};

// The sizes of vectors that stand side by side. Here each is padded; in the file none is.
struct Layout {
    std::vector<int> sizes;

    int size() const { return std::accumulate(sizes.begin(), sizes.end(), 0); }

    int width() const {
        return std::accumulate(sizes.begin(), sizes.end(), 0, [](int sum, int size) { return sum + padded(size); });
    }

    // Calls visit(place in the file, padded place, size) for each vector.
    template <class Visit>
    void each(Visit visit) const {
        int from = 0, to = 0;
        for (int size : sizes) {
            visit(from, to, size);
            from += size, to += padded(size);
        }
    }

    Layout operator+(const Layout& right) const {
        Layout both = *this;
        both.sizes.insert(both.sizes.end(), right.sizes.begin(), right.sizes.end());
        return both;
    }
};

inline Layout repeated(int times, int size) { return {std::vector<int>(times, size)}; }

// The tensors whose names begin with a prefix.
class Tensors {
public:
    explicit Tensors(const std::map<std::string, Tensor>& all, std::string prefix = "") : all_(all), prefix_(prefix) {}

    Tensors under(const std::string& name) const { return Tensors(all_, prefix_ + name + "."); }
    bool has(const std::string& name) const { return all_.count(prefix_ + name); }

    int size(const std::string& name, int axis) const {
        if (!has(name)) fail(name, "is missing");
        const std::vector<int>& shape = all_.at(prefix_ + name).shape;
        if (axis >= count(shape) || shape[axis] < 1 || shape[axis] > LARGEST) fail(name, "has the wrong shape");
        return shape[axis];
    }

    // Its numbers are not looked at, so a mapped tensor stays on disk.
    const Tensor& unread(const std::string& name, const std::vector<int>& shape) const {
        size_t numbers = 1;
        for (int axis = 0; axis < count(shape); ++axis) numbers *= size(name, axis);
        const Tensor& tensor = all_.at(prefix_ + name);
        if (tensor.shape != shape || tensor.data.size() != numbers * tensor.number_bytes()) fail(name, "has the wrong shape");
        return tensor;
    }

    const Tensor& finite(const std::string& name, const std::vector<int>& shape) const {
        const Tensor& tensor = unread(name, shape);
        if (!tensor.is_finite()) fail(name, "is not finite");
        return tensor;
    }

    Buffer<float> vector(const std::string& name, const Layout& layout) const {
        const Tensor& tensor = finite(name, {layout.size()});
        Buffer<float> out(layout.width());
        read_row(tensor, 0, layout, out.data());
        return out;
    }

    // In 8 bits, each row of a matrix has a scale (pipeline/models/packing.py). Otherwise there are none.
    std::vector<float> scales(const std::string& name) const {
        const int rows = size(name, 0);
        if (all_.at(prefix_ + name).precision != Tensor::BYTE) return {};
        const Tensor& tensor = finite(name + ".scales", {rows, 1});
        std::vector<float> out(rows);
        tensor.read(0, rows, out.data());
        for (float scale : out)
            if (!(std::fabs(scale) < 1e6f)) fail(name, "is not finite");
        return out;
    }

    Matrix<float> matrix(const std::string& name, const Layout& rows, const Layout& columns) const {
        const size_t size = columns.size();
        const Tensor& tensor = finite(name, {rows.size(), columns.size()});
        Matrix<float> out(rows.width(), columns.width());
        const std::vector<float> row_scales = scales(name);
        rows.each([&](int from, int to, int height) {
            for (int row = 0; row < height; ++row) {
                float* const values = out[to + row];
                read_row(tensor, (from + row) * size, columns, values);
                if (row_scales.empty()) continue;
                for (int i = 0; i < out.width; ++i) values[i] *= row_scales[from + row];
            }
        });
        return out;
    }

private:
    static constexpr int LARGEST = 1 << 24;  // sums of a few sizes then fit in an int
    const std::map<std::string, Tensor>& all_;
    std::string prefix_;

    [[noreturn]] void fail(const std::string& name, const char* fault) const {
        throw std::invalid_argument(prefix_ + name + " " + fault);
    }

    static void read_row(const Tensor& tensor, size_t first, const Layout& layout, float* out) {
        layout.each([&](int from, int to, int size) { tensor.read(first + from, size, out + to); });
    }
};

// Vectors to look up. They stay as they were saved, since few of them are ever used.
class Embeddings {
public:
    enum Check { FINITE, UNREAD };

    const int rows, size;

    Embeddings(const Tensors& tensors, const std::string& name, Check check = FINITE)
        : rows(tensors.size(name, 0)), size(tensors.size(name, 1)),
          tensor_(check == FINITE ? tensors.finite(name, {rows, size}) : tensors.unread(name, {rows, size})),
          scales_(tensors.scales(name)) {}

    void get(int id, float* out) const {
        require(id >= 0 && id < rows, "the vocabulary does not fit the weights");
        tensor_.read(static_cast<size_t>(size) * id, size, out);
        if (scales_.empty()) return;
        for (int i = 0; i < size; ++i) out[i] *= scales_[id];
    }

private:
    Tensor tensor_;
    std::vector<float> scales_;
};

}  // namespace treegraft::tagger
