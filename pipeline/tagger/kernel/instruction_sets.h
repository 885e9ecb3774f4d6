// Which sets of routines this CPU can run.
#pragma once

#include <vector>

#include "routines.h"

#if defined(TREEGRAFT_AVX_VNNI)
#include <cpuid.h>
#elif defined(TREEGRAFT_NEON) && defined(__linux__)
#include <sys/auxv.h>
#endif

namespace treegraft::tagger {

// The fastest first.
inline std::vector<const Routines*> instruction_sets() {
    std::vector<const Routines*> sets;
#ifdef TREEGRAFT_X86
    if (__builtin_cpu_supports("avx512vnni") && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
        sets.push_back(&vnni_routines);
    if (__builtin_cpu_supports("avx2")) {
#ifdef TREEGRAFT_AVX_VNNI
        // Clang has no name for this feature before version 18.
        unsigned a, b, c, d;
        if (__get_cpuid_count(7, 1, &a, &b, &c, &d) && (a & 1u << 4)) sets.push_back(&avx_vnni_routines);
#endif
        sets.push_back(&avx2_routines);
    }
#endif
#if defined(TREEGRAFT_NEON) && defined(__linux__)
    constexpr unsigned long DOT_PRODUCTS = 1ul << 20;  // HWCAP_ASIMDDP, which older headers lack
    if (getauxval(AT_HWCAP) & DOT_PRODUCTS) sets.push_back(&neon_routines);
#elif defined(TREEGRAFT_NEON) && defined(__APPLE__)
    sets.push_back(&neon_routines);
#endif
    sets.push_back(&portable_routines);
    return sets;
}

}  // namespace treegraft::tagger
