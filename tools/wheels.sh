#!/usr/bin/env bash
# Usage: wheels.sh PYTHON SOURCE OUT. Writes the sdist, the wheel and the light wheel into OUT.
set -euo pipefail
python=$1 source=$2 out=$3
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# By default, `build` makes the sdist and then the wheel from it.
"$python" -m build --outdir "$work" "$source" >"$work/log" 2>&1 || { cat "$work/log"; exit 1; }
if [ "$(uname)" = Linux ]; then
    # This fails unless the wheel meets some manylinux policy, and tags it with the oldest one.
    built=$(echo "$work"/*.whl)
    PATH="$(dirname "$python"):$PATH" "$python" -m auditwheel repair --wheel-dir "$work" "$built"
    rm "$built"
fi
"$python" "$source/light/light_wheel.py" "$work"/*.whl
mkdir -p "$out"
mv "$work"/*.whl "$work"/*.tar.gz "$out"
ls "$out"
