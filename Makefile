PYTHON ?= python3
VENV ?= .venv
# Some files or folders, for test, sanitize and oldest to run in place of their own choice.
TESTS :=
BIN := $(VENV)/bin
INSTALL := -m pip install --quiet --disable-pip-version-check --no-warn-conflicts
# As variables, the pins also reach the isolated environment in which pip builds a package.
PIP := PIP_CONSTRAINT=constraints.txt PIP_BUILD_CONSTRAINT=constraints.txt $(BIN)/python $(INSTALL)
REQUIREMENTS := $(PYTHON) tools/requirements.py
KERNELS := CMakeLists.txt $(wildcard parser/kernel/*/* pipeline/*/kernel/*)
KERNEL_TESTS := tests/parser tests/pipeline/tagger tests/pipeline/parsing $(wildcard tests/pipeline/test_*.py)
PYTEST := pytest -q -n 2 --dist worksteal $(TESTS)
OLDEST := build/oldest

.PHONY: demo install test lint docs sanitize oldest wheel package compiler

demo: $(VENV)/.parsing
	$(BIN)/treegraft parse --format ascii data/demo.txt

install: $(VENV)/.runtime

test: lint
	$(BIN)/$(PYTEST)

lint: $(VENV)/.development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: $(VENV)/.docs
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict
	@echo "To read and search it: $(PYTHON) -m http.server --bind 127.0.0.1 --directory build/site"

# The tests of the C++ under AddressSanitizer and UBSan (Linux, GCC), in a copy of the sources.
sanitize: $(VENV)/.development
	rm -rf build/sanitize/site
	$(PIP) --no-deps --target build/sanitize/site \
		-Cbuild-dir=build/sanitize/cmake -Ccmake.define.SANITIZE=ON -Cinstall.strip=false .
	cp -r tests benchmarks data docs pyproject.toml build/sanitize/site
	LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
	ASAN_OPTIONS=detect_leaks=0 \
	PYTHONPATH="$(abspath build/sanitize/site):$$($(BIN)/python -c 'import site; print(site.getsitepackages()[0])')" \
		$(BIN)/python -S -P -m pytest -q --capture=sys $(addprefix build/sanitize/site/,$(or $(TESTS),$(KERNEL_TESTS)))

# The tests with each requirement at its floor, in an environment of their own.
oldest: $(OLDEST)/.installed
	$(OLDEST)/bin/$(PYTEST)

wheel: $(VENV)/.packaging | compiler
	bash tools/wheels.sh $(abspath $(BIN))/python . dist

package: $(VENV)/.packaging | compiler
	bash tests/installed/check.sh $(abspath $(BIN))/python

compiler:
	@command -v $(firstword $(CXX)) >/dev/null || { \
		echo "Treegraft needs a C++17 compiler, and '$(CXX)' was not found. Install one:" >&2; \
		echo "  apt-get install g++ | dnf install gcc-c++ | xcode-select --install" >&2; exit 1; }

%/pyvenv.cfg:
	$(PYTHON) -m venv $*

$(VENV)/.built: pyproject.toml $(KERNELS) | compiler $(VENV)/pyvenv.cfg
	$(PIP) --no-deps --editable .
	$(BIN)/python -m compileall -q parser pipeline treegraft
	touch $@

# Each of these files records that some requirements are installed.
$(VENV)/.parsing: LISTS = parsing
$(VENV)/.runtime: LISTS = runtime
$(VENV)/.docs: LISTS = docs
$(VENV)/.packaging: LISTS = packaging
$(VENV)/.development: LISTS = runtime extras dev docs
$(addprefix $(VENV)/.,parsing runtime development): | $(VENV)/.built
$(addprefix $(VENV)/.,parsing runtime docs packaging development): pyproject.toml constraints.txt | $(VENV)/pyvenv.cfg
	$(REQUIREMENTS) $(LISTS) > $@.txt
	$(PIP) --requirement $@.txt
	touch $@

$(OLDEST)/.installed: pyproject.toml $(KERNELS) | compiler $(OLDEST)/pyvenv.cfg
	$(REQUIREMENTS) dev old-dev oldest build runtime extras > $@.txt
	$(OLDEST)/bin/python $(INSTALL) --no-compile --requirement $@.txt
	$(OLDEST)/bin/python $(INSTALL) --no-deps --no-build-isolation --editable .
	touch $@
