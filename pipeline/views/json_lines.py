"""JSON Lines."""

from __future__ import annotations

import json


def json_line(record: object) -> str:
    """A record, on what every reader takes for one line."""
    line = json.dumps(record, ensure_ascii=False)
    for mark in "\u2028\u2029\x85":
        line = line.replace(mark, f"\\u{ord(mark):04x}")
    return line + "\n"
