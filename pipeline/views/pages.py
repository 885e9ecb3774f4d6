"""HTML pages from templates/. Every value is escaped, and a page needs no other file."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import jinja2


_TEMPLATES = Path(__file__).with_name("templates")


def fill(template: str | Path, **values: object) -> str:
    """A template with its values. One given by its full path may extend those of templates/."""
    path = _TEMPLATES / template
    return _environment(path.parent).get_template(path.name).render(values)


def page_around(title: str) -> tuple[str, str]:
    """What comes before and after the sections of a page that is written as they come."""
    opening, end, closing = fill("page.html", title=title).rpartition("</main>")
    return opening, end + closing


@cache
def _environment(folder: Path) -> jinja2.Environment:
    import jinja2

    return jinja2.Environment(
        loader=jinja2.FileSystemLoader([folder, _TEMPLATES]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
