"""What reading and writing must agree on."""

from __future__ import annotations

import re

from treegraft.parser.grammar.model import ALTERNATIVE, FREE, SEQUENCE

VERSION = "1"
BARE = re.compile(r"""[^\s()\[\]{}";@!*<:'#][^\s()\[\]{}";@!*]*""")
OPERATOR_KEYS = {":one-of": ALTERNATIVE, ":seq": SEQUENCE, ":free": FREE}

# Nearly all lines of an induced grammar have one of two forms, which are read in one step each.
TOKEN = rf"""(?:{BARE.pattern}|"[^"\\\s]+")"""
NUMBER = r"\d{1,9}\.\d+"
