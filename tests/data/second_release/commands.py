"""The commands that wrote stored.tar.xz, and the members of the exported names."""

import inspect

from tests.data.release.surface import RUN

STUDENT = [
    *(*RUN, "run_dir=student", "distill.teacher=run", "distill.text=text.txt"),
    *("distill.shard_words=8", "train.epochs=1"),
]
CORPUS = [
    *("parse", "rows.jsonl", "-o", "parsed", "--model", "run", "--shard-words", "3"),
    *("--functions", "--confidence"),
]
TEXT_REQUEST = {
    "text": "It rains.",
    "k_best": 2,
    "details": True,
    "confidence": True,
    "phrases": [{"sentence": 0, "start": 0, "end": 3}],
    "fixed": [{"token": 1, "head": 0}],
}


def members(package):
    """Each export, its public members, and their arguments, with the places of positional ones."""

    def arguments(name, function):
        for place, each in enumerate(inspect.signature(function).parameters.values()):
            if each.kind == each.POSITIONAL_OR_KEYWORD:
                yield f"{name}({place} {each.name})"
            if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY):
                yield f"{name}({each.name})"

    for name in package.__all__:
        export = getattr(package, name)
        yield name
        if inspect.isfunction(export):
            yield from arguments(name, export)
        for key in dir(export) if inspect.isclass(export) else ():
            if key == "__init__" or not key.startswith("_"):
                yield f"{name}.{key}"
                member = getattr(export, key)
                if inspect.isfunction(member) or inspect.ismethod(member):
                    yield from arguments(f"{name}.{key}", member)
