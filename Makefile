PYTHON ?= python3
UV ?= $(shell command -v uv 2>/dev/null || echo .tools/bin/uv)
BIN := .venv/bin
PLUGIN_SOURCES := $(dir $(wildcard plugins/*/vorocore_*/__init__.py))

.PHONY: setup demo test lint bench check-packages sanitize campaign clean

setup: $(filter .tools/bin/uv,$(UV))
	$(UV) sync --all-packages --all-extras

.tools/bin/uv:
	$(PYTHON) -m venv .tools
	.tools/bin/python -m pip install --quiet uv

demo: setup
	$(BIN)/vorocore build examples/circles.csv --kind circles -o demo.png -o demo.csv

test: setup
	$(BIN)/pytest -q --numprocesses auto --maxprocesses 4

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(CURDIR)/$(BIN):$$PATH" cython-lint $$(find vorocore $(PLUGIN_SOURCES) -name '*.pyx' -o -name '*.px[di]')
	$(BIN)/mypy vorocore $(PLUGIN_SOURCES) examples/power-plugin/vorocore_power.py

bench: setup
	$(BIN)/vorocore bench --full -o bench.md -o bench.json -o bench.png

check-packages: setup
	UV=$(abspath $(shell command -v $(UV) || echo $(UV))) bash .ci/check-packages

campaign: setup
	$(BIN)/python tests/campaign.py circles=10000000 rings=2000000 kgon=200000 ellipses=20000

sanitize: setup
	UV=$(abspath $(shell command -v $(UV) || echo $(UV))) bash .ci/sanitize

clean:
	rm -rf .venv .tools build plugins/*/build demo.png demo.csv
	find vorocore plugins -name '*.so' -delete
