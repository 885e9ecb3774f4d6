"""Getting a repository's files from the Hugging Face hub, or from its cache on this machine."""

from __future__ import annotations

import errno
from collections.abc import Callable, Sequence
from fnmatch import fnmatch
from functools import partial
from pathlib import Path

from treegraft.parser.support.errors import InputError, notify

_UNWRITABLE = (errno.EACCES, errno.EPERM, errno.EROFS, errno.ENOSPC, errno.ENOTDIR, errno.EEXIST)


def snapshot(
    name: str,
    revision: str | None,
    patterns: Sequence[str],
    *,
    is_whole: Callable[[Path], bool],
    check: Callable[[list[str]], None],
    by_hand: str,
    last: str | None = None,
) -> Path:
    """The folder of a repository's snapshot, which is named after its commit.

    A snapshot that the cache has whole is used without a word or a request.

    Args:
        name: The repository.
        revision: Its branch, tag or commit; ``None`` is the main branch.
        patterns: The files to get; a ``*`` stays within one folder.
        is_whole: Whether a snapshot in the cache has all that is needed.
        check: Is given the repository's file names before the download, and may refuse it.
        by_hand: How to use a copy, DIR, that was downloaded on another machine.
        last: A file to get only after all the others, so that it shows a snapshot to be whole.
    """
    import huggingface_hub as hub
    from tqdm import tqdm

    class Bar(tqdm):  # type: ignore[type-arg]
        def __init__(self, *arguments: object, **options: object) -> None:
            options.pop("name", None)
            super().__init__(*arguments, **options | {"disable": None, "leave": False})  # type: ignore[call-overload]

    try:
        if (cached := _cached(name, revision)) and is_whole(cached):
            return cached
        info = hub.model_info(name, revision=revision)
        files = [file.rfilename for file in info.siblings or []]
        check([file for file in files if "/" not in file])
        wanted = [file for file in files if any(_matches(file, each) for each in patterns)]
        folder = _cached(name, info.sha)
        if missing := [file for file in wanted if not (folder and (folder / file).exists())]:
            # A mirror's listing may have no sizes, so each file is asked for its own.
            addresses = (hub.hf_hub_url(name, file, revision=revision) for file in missing)
            size = sum(hub.get_hf_file_metadata(each).size or 0 for each in addresses) / 1e6
            notify(f"downloading {name} from the Hugging Face hub, once: {size:,.0f} MB")
        download = partial(hub.snapshot_download, name, revision=revision, tqdm_class=Bar)
        if last:
            download(allow_patterns=wanted, ignore_patterns=last)
        return Path(download(allow_patterns=wanted))
    except InputError:
        raise
    except Exception as error:  # the library and its HTTP client raise a dozen unrelated types
        raise InputError(_cause(error, name, revision, by_hand), name) from None


def commit_of(folder: Path) -> str | None:
    """The commit of a snapshot in the hub's cache; no other folder has one."""
    return folder.name if folder.parent.name == "snapshots" else None


def _matches(file: str, pattern: str) -> bool:
    return file.count("/") == pattern.count("/") and fnmatch(file, pattern)


def _cached(name: str, revision: str | None) -> Path | None:
    from huggingface_hub import constants

    repository = Path(constants.HF_HUB_CACHE, "--".join(["models", *name.split("/")]))
    branch = repository / "refs" / (revision or "main")
    commit = branch.read_text().strip() if branch.is_file() else revision
    return repository / "snapshots" / commit if commit else None


def _cause(error: Exception, name: str, revision: str | None, by_hand: str) -> str:
    from huggingface_hub import constants, errors

    if isinstance(error, errors.GatedRepoError):
        return f"this model is gated: accept its terms at huggingface.co/{name}, then hf auth login"
    if isinstance(error, errors.RevisionNotFoundError):
        return f"the hub has this model, but no revision {revision}"
    if isinstance(error, errors.RepositoryNotFoundError | errors.HFValidationError):
        return (
            "there is no folder of this name here, and no model of this name on the Hugging Face "
            "hub; for a private one, run hf auth login"
        )
    if isinstance(error, OSError) and error.errno in _UNWRITABLE:
        return (
            f"cannot download into {constants.HF_HUB_CACHE}: {str(error.strerror).lower()}; "
            "set HF_HOME to a folder that can be written"
        )
    command = f"hf download {name}{f' --revision {revision}' if revision else ''} --local-dir DIR"
    return (
        "this is no folder here, and the Hugging Face hub did not answer. If you are offline, run "
        f"`{command}` elsewhere, copy DIR here, and {by_hand}"
    )
