"""Exports that are imported on first use, so that each command loads only what it needs."""

from collections.abc import Callable


def lazy_exports(package: str, modules: dict[str, str]) -> Callable[[str], object]:
    """A package's ``__getattr__``, given the module that defines each name."""

    def find(name: str) -> object:
        if name not in modules:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(__import__(f"{package}.{modules[name]}", fromlist=[name]), name)

    return find


def lazy_listing(namespace: dict[str, object], exports: list[str]) -> Callable[[], list[str]]:
    """A package's ``__dir__``, which has its exports before they are imported."""
    return lambda: sorted({*namespace, *exports})
