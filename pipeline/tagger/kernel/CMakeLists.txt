nanobind_add_module(_scorer NOMINSIZE STABLE_ABI bindings.cpp portable.cpp)
install(TARGETS _scorer LIBRARY DESTINATION treegraft/pipeline/tagger)

if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang" AND NOT MSVC)
  # A fused multiply-add rounds once, so scores would differ between CPUs.
  target_compile_options(_scorer PRIVATE -ffp-contract=off -fno-math-errno)
  # Only these files may hold the newer instructions: the module chooses when it runs.
  function(add_routines file definition)
    target_sources(_scorer PRIVATE ${file})
    target_compile_definitions(_scorer PRIVATE ${definition})
    set_source_files_properties(${file} PROPERTIES COMPILE_OPTIONS "${ARGN}")
  endfunction()

  set(processor "${CMAKE_SYSTEM_PROCESSOR}")
  if(APPLE AND CMAKE_OSX_ARCHITECTURES)
    set(processor "${CMAKE_OSX_ARCHITECTURES}")  # a build for both kinds gets the portable routines
  endif()
  include(CheckCXXSourceCompiles)
  if(processor MATCHES "^(x86_64|AMD64|amd64)$")
    add_routines(avx2.cpp TREEGRAFT_X86 -mavx2)
    add_routines(vnni.cpp TREEGRAFT_X86 -mavx512f -mavx512bw -mavx512dq -mavx512vl -mavx512vnni)
    check_cxx_source_compiles([[int main() { asm("%{vex%} vpdpbusd %%ymm0, %%ymm0, %%ymm0" :); }]] ASSEMBLES_AVX_VNNI)
    if(ASSEMBLES_AVX_VNNI)
      add_routines(avx_vnni.cpp TREEGRAFT_AVX_VNNI -mavx2)
    endif()
  elseif(processor MATCHES "^(aarch64|arm64|ARM64)$")
    add_routines(neon.cpp TREEGRAFT_NEON -march=armv8.2-a+dotprod)
  endif()
endif()
