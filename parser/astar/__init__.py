"""A* search over scored supertags: a Python front to the C++ kernel."""
