"""JSON files that carry the name and version of their format."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from treegraft.parser.support.errors import InputError
from treegraft.parser.support.files import read_blocks, write_text


def write_json(path: Path, content: object) -> None:
    """Write JSON that people can read and diff."""
    with write_text(path) as out:
        json.dump(content, out, indent=1, ensure_ascii=False)
        out.write("\n")


def read_json(path: Path) -> Any:
    """Read JSON, however it was saved."""
    try:
        return json.loads("".join(read_blocks(path)))
    except json.JSONDecodeError as error:
        raise InputError(f"the file is damaged: {error.msg}", str(path), error.lineno) from None


def write_record(path: Path, name: str, version: int, content: dict[str, Any]) -> None:
    """Write ``content`` under its format's name and version."""
    write_json(path, {"format": name, "version": version, **content})


def read_record(path: Path, name: str, version: int) -> dict[str, Any]:
    """Read a record of that format, in that version or an earlier one."""
    record = read_json(path)
    if not isinstance(record, dict) or record.pop("format", None) != name:
        raise InputError(f"this is not a {name} file", str(path))
    found = record.pop("version", None)
    if not isinstance(found, int) or found < 1:
        raise InputError("the file is damaged: it has no format version", str(path))
    if found > version:
        cause = f"format version {found} is newer than this release reads ({version})"
        raise InputError(f"{cause}; upgrade Treegraft", str(path))
    return record
