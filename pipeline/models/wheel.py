"""A model as a wheel that holds only data: installing it and loading it run none of its code.

The layout is that of packaging.python.org/specifications/binary-distribution-format.
"""

from __future__ import annotations

import base64
import csv
import hashlib
import io
import json
import re
import zipfile
from pathlib import Path

from treegraft.parser.support.errors import InputError, excerpt
from treegraft.parser.support.files import read_blocks, replacing
from treegraft.pipeline.models.about import About, outside_encoder, papers
from treegraft.pipeline.models.finding import (
    ABOUT,
    CARD,
    DESCRIPTION,
    ENCODER,
    INSTALLED,
    LICENCES,
    WEIGHTS,
)
from treegraft.pipeline.models.saved import SavedModel

_NAME = re.compile(r"[a-z0-9]+(-[a-z0-9]+)*")
# The versions of PEP 440, in their normal form
_RELEASE = re.compile(
    r"N(\.N)*((a|b|rc)N)?(\.postN)?(\.devN)?(\+[a-z0-9]+(\.[a-z0-9]+)*)?".replace(
        "N", "(0|[1-9][0-9]*)"
    )
)
_WHEEL = "Wheel-Version: 1.0\nGenerator: treegraft\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


def write_wheel(model: SavedModel, name: str, about: About, folder: Path) -> Path:
    """Write a model's wheel into a folder. The same model gives the same bytes.

    Raises:
        InputError: pip would not take the name or the release.
    """
    if not _NAME.fullmatch(name):
        cause = "a name has only the letters a to z, digits and hyphens; give one with --name"
        raise InputError(f"{excerpt(name)} cannot name a package: {cause}")
    files = _model_files(model.folder)
    # pip would not replace an installed model with a newer one of the same version.
    release = about.release or f"0+g{hashlib.sha256(files[DESCRIPTION]).hexdigest()[:8]}"
    if not _RELEASE.fullmatch(release):
        raise InputError(f"the release {excerpt(release)} is not a version such as 1.0 or 2.1.3")
    licences = {file.name: file.read_bytes() for file in papers(model.folder, LICENCES)}
    card = _card(model, name, about)
    files |= licences | {CARD: card.encode(), ABOUT: json.dumps(about.record(), indent=1).encode()}
    stem = f"treegraft_model_{name.replace('-', '_')}-{release}"
    entries = {f"{INSTALLED}/{name}/{path}": content for path, content in files.items()}
    entries |= {f"{stem}.dist-info/licenses/{path}": text for path, text in licences.items()}
    entries[f"{stem}.dist-info/METADATA"] = _metadata(name, release, about, list(licences), card)
    entries[f"{stem}.dist-info/WHEEL"] = _WHEEL.encode()
    folder.mkdir(parents=True, exist_ok=True)
    wheel = folder / f"{stem}-py3-none-any.whl"
    _write_archive(wheel, entries, f"{stem}.dist-info/RECORD")
    return wheel


def _model_files(folder: Path) -> dict[str, bytes]:
    """What loading needs. A run's other records stay behind: they name the trainer's files."""
    paths = [folder / DESCRIPTION, folder / WEIGHTS, *sorted((folder / ENCODER).rglob("[!.]*"))]
    return {p.relative_to(folder).as_posix(): p.read_bytes() for p in paths if p.is_file()}


def _card(model: SavedModel, name: str, about: About) -> str:
    """The model's own card, or else one that says what is known."""
    for written in papers(model.folder, CARD):
        return "".join(read_blocks(written))
    facts = {
        "language": about.language,
        "licence": about.licence or "not stated",
        "pretrained encoder": outside_encoder(model),
        **about.scores,
    }
    listed = "".join(f"- {key}: {value}\n" for key, value in facts.items() if value != "")
    return (
        f"# {name}\n\n{about.summary or 'A model for the parser Treegraft.'}\n\n{listed}\n"
        f"With Treegraft and this package installed: `treegraft parse --model {name} text.txt`\n"
    )


def _metadata(name: str, release: str, about: About, licences: list[str], card: str) -> bytes:
    """It requires nothing, so that it adds to a light install without completing it."""
    headers = [
        ("Metadata-Version", "2.4"),
        ("Name", f"treegraft-model-{name}"),
        ("Version", release),
        ("Summary", about.summary or f"The model {name} for Treegraft"),
        ("License", about.licence),
        *(("License-File", each) for each in licences),
        ("Description-Content-Type", "text/markdown"),
    ]
    return ("".join(f"{key}: {value}\n" for key, value in headers if value) + f"\n{card}").encode()


def _write_archive(wheel: Path, entries: dict[str, bytes], record: str) -> None:
    rows = io.StringIO()
    writer = csv.writer(rows, lineterminator="\n")
    for path, content in entries.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=")
        writer.writerow((path, f"sha256={digest.decode()}", len(content)))
    writer.writerow((record, "", ""))
    with replacing(wheel) as temporary, zipfile.ZipFile(temporary, "w") as archive:
        for path, content in (entries | {record: rows.getvalue().encode()}).items():
            entry = zipfile.ZipInfo(path)  # with a fixed date
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
