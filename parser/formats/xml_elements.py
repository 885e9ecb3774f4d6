"""XML with line numbers, and XMG's notation for feature structures."""

from __future__ import annotations

import re
from xml.etree import ElementTree
from xml.parsers import expat

from treegraft.parser.grammar.features import ANY, Term, Values, structure
from treegraft.parser.support.errors import InputError
from treegraft.parser.support.limits import MAX_NESTING

# TuLiPA takes all of a tree's nameless <vAlt> for one value, so we give each a name that starts so.
UNSHARED = "@own-"
# To take the place of a file's declaration, since its text is decoded already. Unless a document
# stands alone, expat takes an unknown entity for one of the DTD's, and drops it without a word.
STANDS_ALONE = '<?xml version="1.0" standalone="yes"?>'


class Element(ElementTree.Element):
    """An element that knows where it was."""

    file = ""
    line = 0

    def error(self, cause: str) -> InputError:
        """An error at this element."""
        return InputError(cause, self.file, self.line)

    def required(self, attribute: str) -> str:
        """An attribute that must be there."""
        if attribute not in self.attrib:
            raise self.error(f"<{self.tag}> has no {attribute}")
        return self.attrib[attribute]

    def all(self, path: str) -> list[Element]:
        """The elements at a path."""
        return [each for each in self.findall(path) if isinstance(each, Element)]


def read_xml(text: str, name: str) -> Element:
    """The root element. Entities are refused, and nothing outside the file is read."""
    parser = expat.ParserCreate()
    stack = [Element("")]

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag, attributes)
        element.file, element.line = name, parser.CurrentLineNumber
        if len(stack) > MAX_NESTING:
            raise element.error(f"this is nested deeper than the limit of {MAX_NESTING} levels")
        stack[-1].append(element)
        stack.append(element)

    def characters(data: str) -> None:
        if data.strip() or stack[-1].text:
            stack[-1].text = (stack[-1].text or "") + data

    def entity(*_: object) -> None:
        raise InputError("entity declarations are not read", name, parser.CurrentLineNumber)

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: stack.pop()
    parser.CharacterDataHandler = characters
    parser.EntityDeclHandler = entity
    try:
        parser.Parse(STANDS_ALONE + re.sub(r"\A(\s*)<\?xml[^>\n]*>", r"\1", text), True)
    except expat.ExpatError as error:
        raise InputError(f"bad XML: {expat.ErrorString(error.code)}", name, error.lineno) from None
    return stack[0].all("*")[0]


def read_term(element: Element) -> Term:
    """The value of ``<fs>``, ``<sym>`` or ``<vAlt>``, or of all of them in another element."""
    names = element.get("coref") or element.get("varname") or ""
    shared = (name for name in names.split() if not name.startswith(UNSHARED))
    term = Term(tuple(re.sub(r"\W", "_", name.lstrip("@?")) for name in shared))
    if element.tag == "fs":
        return term & structure((f.required("name"), read_term(f)) for f in element.all("f"))
    if element.tag in ("sym", "vAlt"):
        atoms = frozenset(
            sym.attrib["value"] for sym in element.iter("sym") if "value" in sym.attrib
        )
        return term & Term(
            values=Values(atoms, element.get("excluded") == "yes") if atoms else None
        )
    for child in element.all("*"):
        term &= read_term(child) if child.tag in ("fs", "sym", "vAlt") else ANY
    return term
