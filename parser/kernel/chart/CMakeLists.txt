nanobind_add_module(_chart NOMINSIZE STABLE_ABI bindings.cpp)
install(TARGETS _chart LIBRARY DESTINATION treegraft/parser)
