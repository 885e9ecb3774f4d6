"""The flags, config keys and routes of either version, as sets of names."""

import argparse
import io
from contextlib import redirect_stdout
from unittest import mock

import yaml

COMMANDS = [
    *(
        "parse",
        "run",
        "extract",
        "decode",
        "evaluate",
        "astar",
        "earley",
        "dummy",
        "remcol",
        "serve",
    ),
    *(f"grammar {name}" for name in ("parse", "induce", "compile", "stats", "browse")),
]
# The commands that wrote stored.tar.xz.
RUN = [
    *("run", "data.train=trees.mrg", "threads=1", "train.epochs=2", "train.batch_tokens=100"),
    *(f"encoder.{key}=4" for key in ("word_size", "letter_size", "size")),
    *(f"network.{key}=4" for key in ("size", "arc_size", "context_size", "tag_size")),
    *("encoder.layers=1", "tag.max_tags=3", "tag.max_heads=3"),
]
SWEEP = [*RUN, "-m", "run_dir=sweep", "parser.max_tags=1,2"]
CORPUS = ["parse", "rows.jsonl", "-o", "parsed", "--model", "run", "--shard-words", "3"]


def flags(main, commands=COMMANDS):
    found = []

    def note(parser, *_):
        for action in parser._actions:
            for flag in action.option_strings:
                found.append(f"{command} {flag}" + " VALUE" * (action.nargs != 0))
                found.extend(f"{command} {flag} {choice}" for choice in action.choices or ())
        raise KeyboardInterrupt

    with mock.patch.object(argparse.ArgumentParser, "print_help", note):
        for command in commands:
            main([*command.split(), "--help"])
    return found


def config_keys(main, *overrides):
    def paths(value, path):
        if not isinstance(value, dict):
            return [path[1:]]
        return [each for key in value for each in paths(value[key], f"{path}.{key}")]

    with redirect_stdout(io.StringIO()) as out:
        assert main(["run", "data.train=trees.mrg", *overrides, "--cfg", "job"]) == 0
    return paths(yaml.safe_load(out.getvalue()), "")


def routes(client, request):
    """The routes, the fields that a request may have, and those of the answer to this one."""

    def paths(value, path):
        if isinstance(value, list):
            return {each for item in value for each in paths(item, path)}
        keys = value if isinstance(value, dict) else ()
        return {path, *(each for key in keys for each in paths(value[key], f"{path}.{key}"))}

    described = client.get("/openapi.json").json()
    body = described["paths"]["/api/parse"]["post"]["requestBody"]["content"]["application/json"]
    fields = described["components"]["schemas"][body["schema"]["$ref"].rpartition("/")[2]]
    return [
        f"GET / {client.get('/').status_code}",
        *(f"{verb} {path}" for path, verbs in described["paths"].items() for verb in verbs),
        *(f"request.{name}" for name in fields["properties"]),
        *sorted(paths(client.post("/api/parse", json=request).json(), "answer")),
    ]


TEXT_REQUEST = {"text": "It rains.", "input_format": "lines", "k_best": 2, "details": True}
GRAMMAR_REQUEST = {"sentence": "she eats a fish"}
