// What every kernel uses to check its input and to count.
#pragma once

#include <stdexcept>

namespace treegraft {

// Python sees a failure as a ValueError.
inline void require(bool condition, const char* message) {
    if (!condition) throw std::invalid_argument(message);
}

template <class Container>
int count(const Container& values) {
    return static_cast<int>(values.size());
}

}  // namespace treegraft
