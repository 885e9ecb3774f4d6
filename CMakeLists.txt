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

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

option(SANITIZE "Build with AddressSanitizer and UBSan" OFF)
if(SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS -g -O1)
  add_link_options(-fsanitize=address,undefined)
endif()

nanobind_add_module(_kernel NOMINSIZE parser/astar/kernel/bindings.cpp)
install(TARGETS _kernel LIBRARY DESTINATION parser)

# An editable install reads these from the checkout.
if(SKBUILD_STATE STREQUAL "wheel")
  install(DIRECTORY conf data DESTINATION pipeline)
endif()
