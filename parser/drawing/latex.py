"""Trees for LaTeX's ``forest`` package, and head arcs for ``tikz-dependency``."""

from __future__ import annotations

from collections.abc import Sequence

from treegraft.parser.drawing.layout import Drawable, visible

_ESCAPES = str.maketrans(
    {
        **{letter: "\\" + letter for letter in "#$%_{}"},
        **{letter: f"{{{letter}}}" for letter in "[]"},
        # tikz-dependency takes \& for its own separator.
        "&": r"\symbol{38}",
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "-": "-{}",
        "↓": r"$\downarrow$",
        "◇": r"$\diamond$",
        "ε": r"$\epsilon$",
    }
)


def escape(text: str) -> str:
    """Text that LaTeX prints as it is."""
    return visible(text).translate(_ESCAPES)


def tree_latex(tree: Drawable) -> str:
    """A ``forest`` environment."""
    parts = []
    for item in tree.walk():
        if item is None:
            parts.append("]")
        elif isinstance(item, str):
            parts.append(f" [{{\\textit{{{escape(item)}}}}}]")
        else:
            parts.append(f" [{{{escape(item.label)}}}")
    return f"\\begin{{forest}}\n{''.join(parts)}\n\\end{{forest}}\n"


def arcs_latex(words: Sequence[str], heads: Sequence[int], relations: Sequence[str] = ()) -> str:
    """A ``dependency`` environment."""
    text = " \\& ".join(map(escape, words))
    labels = list(map(escape, relations)) or [""] * len(heads)
    arcs = "".join(
        (f" \\depedge{{{head}}}" if head else " \\deproot") + f"{{{word}}}{{{label}}}\n"
        for word, (head, label) in enumerate(zip(heads, labels, strict=True), 1)
    )
    row = f" \\begin{{deptext}}{text} \\\\\\end{{deptext}}\n"
    style = "" if relations else "[hide label]"
    return f"\\begin{{dependency}}{style}\n{row}{arcs}\\end{{dependency}}\n"
