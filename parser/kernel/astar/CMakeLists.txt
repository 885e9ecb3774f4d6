nanobind_add_module(_kernel NOMINSIZE STABLE_ABI bindings.cpp)
install(TARGETS _kernel LIBRARY DESTINATION treegraft/parser)
