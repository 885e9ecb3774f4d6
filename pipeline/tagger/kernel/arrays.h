// Rows of floats and of bytes, padded for the routines.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstring>
#include <new>
#include <stdexcept>
#include <string>
#include <vector>

#include "../../../parser/kernel/common/checks.h"
#include "routines.h"

namespace treegraft::tagger {

// The score of padding, and of whatever may not be chosen.
constexpr float FORBIDDEN = -1e30f;

constexpr int padded(int size) { return (size + LANES - 1) / LANES * LANES; }

// A load that crosses two cache lines costs as much as two.
template <class T>
struct OnCacheLines {
    using value_type = T;
    static constexpr std::align_val_t LINE{64};

    OnCacheLines() = default;
    template <class Other>
    OnCacheLines(const OnCacheLines<Other>&) {}
    T* allocate(size_t size) { return static_cast<T*>(::operator new(size * sizeof(T), LINE)); }
    void deallocate(T* data, size_t) { ::operator delete(data, LINE); }
    bool operator==(const OnCacheLines&) const { return true; }
    bool operator!=(const OnCacheLines&) const { return false; }
};

template <class T>
using Buffer = std::vector<T, OnCacheLines<T>>;

template <class T>
class Matrix {
public:
    int width = 0;

    Matrix() = default;
    Matrix(int rows, int width) { reshape(rows, width); }

    // Memory is kept for the next use, so only a new matrix is sure to hold zeros.
    void reshape(int rows, int new_width) {
        width = new_width;
        const size_t size = static_cast<size_t>(rows) * width;
        if (size > values_.size()) values_.resize(size);
    }

    void fill(int rows, T value) { std::fill_n(values_.data(), static_cast<size_t>(rows) * width, value); }

    T* operator[](ptrdiff_t row) { return values_.data() + row * width; }
    const T* operator[](ptrdiff_t row) const { return values_.data() + row * width; }

    // The rows from a given row and column on, to write and to read.
    Rows<T> to(int row = 0, int column = 0) { return {(*this)[row] + column, width}; }
    Rows<const T> from(int row = 0, int column = 0) const { return {(*this)[row] + column, width}; }

private:
    Buffer<T> values_;
};

// Activations in 8 bits. Each row has its own scale, so no token depends on its batch.
struct Quantized {
    Matrix<uint8_t> bytes;
    std::vector<float> scales;

    void reshape(int rows, int width) {
        bytes.reshape(rows, width);
        if (rows > count(scales)) scales.resize(rows);
    }

    void set(const Routines& routines, int row, const float* values) {
        scales[row] = routines.to_bytes(values, bytes.width, bytes[row]);
    }

    void assign(const Routines& routines, int rows, int width, Rows<const float> values) {
        reshape(rows, width);
        for (int row = 0; row < rows; ++row) set(routines, row, values.data + row * values.stride);
    }

    void copy(int row, const Quantized& source, int source_row) {
        std::memcpy(bytes[row], source.bytes[source_row], bytes.width);
        scales[row] = source.scales[source_row];
    }
};

}  // namespace treegraft::tagger
