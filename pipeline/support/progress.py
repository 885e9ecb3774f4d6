"""Progress bars: on standard error, and only if that is a terminal."""

from __future__ import annotations

from typing import NoReturn

from tqdm import tqdm


def progress_bar(
    label: str, unit: str, total: int | None = None, *, shown: bool = True
) -> tqdm[NoReturn]:
    """A bar that appears after half a second and leaves no trace."""
    disable = None if shown else True
    return tqdm(desc=label, unit=f" {unit}", total=total, disable=disable, leave=False, delay=0.5)
