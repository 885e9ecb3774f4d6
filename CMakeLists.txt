cmake_minimum_required(VERSION 3.18...3.31)
project(treegraft LANGUAGES NONE)

include(CheckLanguage)
check_language(CXX)
if(NOT CMAKE_CXX_COMPILER)
  message(FATAL_ERROR "Treegraft needs a C++17 compiler. Install g++ (apt-get install g++, "
    "dnf install gcc-c++), Xcode's tools (xcode-select --install) or Visual Studio Build Tools.")
endif()
enable_language(CXX)
set(CMAKE_CXX_STANDARD 17)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
find_package(nanobind CONFIG REQUIRED)

option(SANITIZE "Build with AddressSanitizer and UBSan" OFF)
if(SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS -g -O1)
  add_link_options(-fsanitize=address,undefined)
endif()

file(GLOB kernels CONFIGURE_DEPENDS parser/kernel/*/CMakeLists.txt pipeline/*/kernel/CMakeLists.txt)
foreach(kernel IN LISTS kernels)
  get_filename_component(folder "${kernel}" DIRECTORY)
  add_subdirectory("${folder}")
endforeach()

# An editable install reads these from the checkout.
if(SKBUILD_STATE STREQUAL "wheel")
  install(DIRECTORY conf data DESTINATION treegraft/pipeline)
  # Under their short names, these two files are aliases: see treegraft/_aliases.py.
  install(FILES parser/__init__.py DESTINATION parser)
  install(FILES pipeline/__init__.py DESTINATION pipeline)
endif()
