"""Keep compiled metagrammars in the user's cache, under a digest of all that they came from.

A file is gzipped JSON. Terms and nodes stand once each in a table, after those that they refer to
by number. A file that cannot be read or written is only a miss.
"""

from __future__ import annotations

import gzip
import hashlib
import json
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from treegraft.parser.grammar.features import Term, Values
from treegraft.parser.grammar.model import GrammarTree, Node
from treegraft.parser.support.cache import cache_folder
from treegraft.parser.support.errors import InputError
from treegraft.parser.support.files import replacing

_VERSION = 1
_MOST_KEPT = 50
_PACKAGE = Path(__file__).parents[2]
# The code that makes the trees is a source too: a release that mends it must not meet old results.
_CODE = ("metagrammar/*.py", "metagrammar/xmg/*.py", "formats/xmg_nodes.py", "grammar/*.py")


class Compiled(NamedTuple):
    """A metagrammar's trees, each class's imports, and the dimensions that were ignored.

    ``barren`` has a warning for each class that gives no tree, and ``warnings`` the lesser ones.
    """

    trees: list[GrammarTree]
    parents: dict[str, list[str]]
    ignored: list[str]
    barren: list[InputError]
    warnings: list[InputError]


def kept(sources: object, compile_anew: Callable[[], Compiled]) -> Compiled:
    """What was compiled from these sources before, or else a new result, which is then kept."""
    digest = hashlib.sha256(json.dumps([_VERSION, sources]).encode())
    for pattern in _CODE:
        for module in sorted(_PACKAGE.glob(pattern)):
            digest.update(module.read_bytes())
    path = cache_folder("grammars") / f"{digest.hexdigest()}.json.gz"
    with suppress(OSError, EOFError, zlib.error, ValueError, LookupError, TypeError):
        found = _decoded(json.loads(gzip.decompress(path.read_bytes())))
        with suppress(OSError):
            path.touch()
        return found
    compiled = compile_anew()
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        text = json.dumps(_encoded(compiled), separators=(",", ":"))
        with replacing(path) as temporary:
            Path(temporary).write_bytes(gzip.compress(text.encode(), 1))
        by_age = sorted(path.parent.glob("*.json.gz"), key=lambda each: each.stat().st_mtime)
        for unused in by_age[:-_MOST_KEPT]:
            unused.unlink()
    return compiled


def _encoded(compiled: Compiled) -> dict[str, Any]:
    terms: dict[Term, int] = {}
    nodes: dict[int, int] = {}
    term_rows: list[object] = []
    node_rows: list[object] = []

    def term(own: Term) -> int:
        if (number := terms.get(own)) is None:
            features = [(name, term(value)) for name, value in own.features]
            term_rows.append((own.variables, own.values and sorted(own.values.atoms), features))
            number = terms[own] = len(terms)
        return number

    def node(own: Node) -> int:
        if id(own) not in nodes:
            children, is_closed = list(map(node, own.children)), own.adjoins is not None
            sides = term(own.top), term(own.bottom)
            node_rows.append((own.kind, own.label, children, *sides, own.name, is_closed))
            nodes[id(own)] = len(nodes)
        return nodes[id(own)]

    trees = [
        (t.name, t.kind, node(t.root), t.family, term(t.hypertag), t.classes, t.file, t.line)
        for t in compiled.trees
    ]
    return {
        "version": _VERSION,
        "terms": term_rows,
        "nodes": node_rows,
        "trees": trees,
        "parents": compiled.parents,
        "ignored": compiled.ignored,
        "barren": [each.args for each in compiled.barren],
        "warnings": [each.args for each in compiled.warnings],
    }


def _decoded(stored: dict[str, Any]) -> Compiled:
    terms: list[Term] = []
    for variables, atoms, features in stored["terms"]:
        values = Values(frozenset(atoms)) if atoms is not None else None
        terms.append(Term(tuple(variables), values, tuple([(f, terms[v]) for f, v in features])))
    nodes: list[Node] = []
    for kind, label, children, top, bottom, name, is_closed in stored["nodes"]:
        below = tuple([nodes[child] for child in children])
        adjoins = frozenset[str]() if is_closed else None
        nodes.append(Node(kind, label, below, terms[top], terms[bottom], name, adjoins))
    trees = [
        GrammarTree(name, kind, nodes[root], 1.0, family, terms[hypertag], tuple(classes), *place)
        for name, kind, root, family, hypertag, classes, *place in stored["trees"]
    ]
    barren, warnings = ([InputError(*row) for row in stored[key]] for key in ("barren", "warnings"))
    return Compiled(trees, stored["parents"], stored["ignored"], barren, warnings)
