// Prints the multiply-adds a nanosecond that an x86 core does on registers alone, with the
// instructions that the tagger's routines of that name use. It prints 0 for any other name.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <string>

constexpr int ROUNDS = 100'000, SUMS = 12;

// Assembly that repeats some instructions for each of the SUMS registers, as \sum.
#define FOR_EACH_SUM(instructions)                                                                                 \
    asm volatile(".irp sum,0,1,2,3,4,5,6,7,8,9,10,11\n" instructions "\n.endr" ::: "xmm0", "xmm1", "xmm2", "xmm3", \
                 "xmm4", "xmm5", "xmm6", "xmm7", "xmm8", "xmm9", "xmm10", "xmm11", "xmm13")

template <class Round>
double rate(int register_bytes, Round round) {
    double best = 0;
    for (int attempt = 0; attempt < 100; ++attempt) {
        const auto started = std::chrono::steady_clock::now();
        for (int i = 0; i < ROUNDS; ++i) round();
        const std::chrono::duration<double, std::nano> taken = std::chrono::steady_clock::now() - started;
        best = std::max(best, 1. * ROUNDS * SUMS * register_bytes / taken.count());
    }
    return best;
}

int main(int count, char** arguments) {
    const std::string name = count > 1 ? arguments[1] : "";
    double peak = 0;
#ifdef __x86_64__
    if (name == "vnni") peak = rate(64, [] { FOR_EACH_SUM("vpdpbusd %%zmm12, %%zmm12, %%zmm\\sum"); });
    if (name == "avx-vnni") peak = rate(32, [] { FOR_EACH_SUM("%{vex%} vpdpbusd %%ymm12, %%ymm12, %%ymm\\sum"); });
    if (name == "avx2") peak = rate(32, [] { FOR_EACH_SUM("vpmaddubsw %%ymm12, %%ymm12, %%ymm13\nvpaddw %%ymm13, %%ymm\\sum, %%ymm\\sum"); });
#endif
    std::printf("%f\n", peak);
}
