#!/usr/bin/env bash
# Install the last commit as users would, in a fresh environment outside the checkout, and run it.
set -euo pipefail
python=$1
checkout=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

fail() { echo "$1" >&2; exit 1; }
install() {
    venv/bin/pip install --quiet --disable-pip-version-check --no-compile \
        --constraint "$checkout/constraints.txt" "$@"
}
# With nothing but the environment on the path, there is no compiler.
install_without_compiler() { PATH="$work/venv/bin" CC=false CXX=false install "$@"; }
parses() { echo "The river will recover." | venv/bin/treegraft parse "$@" | grep '^(TOP ('; }
# The dependencies stay for the next turn, but nothing of ours may.
uninstall() {
    venv/bin/pip uninstall --quiet --yes "$@"
    if ls venv/lib/*/site-packages | grep -E '^(treegraft|parser$|pipeline$)'; then
        fail "uninstalling left this behind"
    fi
}
is_light() {
    parses
    if ls venv/lib/*/site-packages | grep -E '^(torch|transformers|pyarrow)$'; then
        fail "the light install brought this"
    fi
}
is_whole() {
    parses
    rm -rf run
    venv/bin/treegraft run experiment=sample train.epochs=1 run_dir=run | grep '"f1"'
    venv/bin/python scripts/own_modules/script.py
    venv/bin/python scripts/old_names.py
    venv/bin/python -m pipeline --version
}

git clone --quiet "$checkout" source
bash source/tools/wheels.sh "$python" source dist
cp -r source/tests/installed scripts
rm -rf source
light=$(echo "$work"/dist/*+light-*.whl)
wheel=${light/+light/}
if "$python" -m zipfile --list "$wheel" | grep -E '\.(cpp|h) |CMakeLists'; then
    fail "the wheel has C++ sources"
fi
if "$python" -m zipfile --list "$wheel" | grep 'weights' | grep -Ev '/models/english(-large|-mpnet)?/'; then
    fail "the wheel has a model that is packaged apart"
fi
# An older pip refuses a git URL with no host.
git="git+file://localhost$checkout"
"$python" -m venv venv

install "treegraft @ $git#subdirectory=light"
is_light
uninstall treegraft
echo "the light install through git: ok"

install_without_compiler "$light"
is_light
echo "the light wheel: ok"

install_without_compiler "treegraft[spacy] @ file://$wheel"
is_whole
echo "the wheel, in place of the light one: ok"

model=$(venv/bin/treegraft package run -o models --name trained --licence CC0-1.0)
rm -r run
install_without_compiler "$model"
parses --model trained
venv/bin/treegraft models | grep '^trained (installed)'
venv/bin/pip uninstall --quiet --yes treegraft-model-trained
# These download their encoders.
shopt -s nullglob
for folder in "$checkout"/models/*/; do
    name=$(basename "$folder")
    install_without_compiler "$(venv/bin/treegraft package "$folder" -o models)"
    echo "Kim dort." | venv/bin/treegraft parse --model "$name" | grep dort
    venv/bin/pip uninstall --quiet --yes "treegraft-model-$name"
done
# pip leaves the folder that the models share, and it must be empty.
rmdir venv/lib/*/site-packages/treegraft_models
echo "the models' wheels: ok"
uninstall treegraft

install "treegraft[spacy] @ $git"
is_whole
uninstall treegraft
echo "the git URL: ok"
