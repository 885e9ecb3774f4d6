"""Progress bars, on standard error. A command shows them only if that is a terminal."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NoReturn, TypeVar

from tqdm import tqdm

Item = TypeVar("Item")


def progress_bar(
    label: str, unit: str, total: int | None = None, *, shown: bool = True
) -> tqdm[NoReturn]:
    """A bar that appears after half a second and leaves no trace."""
    disable = None if shown else True
    return tqdm(desc=label, unit=f" {unit}", total=total, disable=disable, leave=False, delay=0.5)


def counted(items: Iterable[Item], label: str, unit: str, total: int | None) -> Iterator[Item]:
    """The items, with a bar that was asked for: it shows in a notebook too, and it stays."""
    yield from tqdm(items, desc=label, unit=f" {unit}", total=total)
