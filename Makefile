PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
READY := $(VENV)/.ready
export PATH := $(BIN):$(PATH)
# Without a shell in between, some versions of make ignore the PATH set above.
SHELL := /usr/bin/env bash

.PHONY: run test test-slow test-manual lint format bench docs site pins

run: $(READY) ## Run the sample studies
	windrel run $(if $(CORES),--cores $(CORES))

test: $(READY) ## Run the tests
	pytest -n auto --dist loadfile --no-loadscope-reorder -m "not manual and not slow"

test-slow: $(READY) ## Run the long tests: the papers, interrupted runs and other whole workflows
	pytest -n auto --dist loadfile -m slow

test-manual: run ## Run the manual's examples on the samples' results
	pytest -n auto -m manual

lint: $(READY) ## Check style, types and the workflow
	ruff check .
	ruff format --check .
	mypy
	lint-imports --no-logo --no-cache
	snakefmt --check Snakefile workflow
	snakemake --lint
	check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/*.yml

format: $(READY) ## Format the code
	ruff check --fix-only .
	ruff format .
	snakefmt Snakefile workflow

bench: $(READY) ## Measure speed, scale and statistical quality; ONLY=name picks one benchmark
	uv pip install --quiet --python "$(BIN)/python" -r envs/requirements-bench.txt
	python -m benchmarks $(ONLY)

docs: $(READY) ## Regenerate the schema and the reference pages
	python docs/generate.py

site: $(READY) ## Build the manual as a site, in site/; a broken link fails the build
	mkdocs build

PIN := uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-annotate
pins: $(READY) ## Pin the dependencies again
	$(PIN) --extra dev --extra turbines --extra slurm -o envs/requirements.txt
	sed -i.old '/^      - /d' envs/environment.yaml && rm envs/environment.yaml.old
	$(PIN) -c envs/requirements.txt | sed 's/^/      - /' >> envs/environment.yaml
	$(PIN) --extra bench -c envs/requirements.txt -o envs/requirements-bench.txt

NEW_ENOUGH := import sys; sys.version_info >= (3, 11) or sys.exit('windrel needs Python 3.11 or later. Try: make PYTHON=python3.11')
$(READY): pyproject.toml envs/requirements.txt
	test -x "$(BIN)/python" || { $(PYTHON) -c "$(NEW_ENOUGH)" && $(PYTHON) -m venv "$(VENV)"; }
	"$(BIN)/python" -c "$(NEW_ENOUGH)" || { echo "First delete $(VENV), which has an older one."; exit 1; }
	"$(BIN)/python" -m pip install --quiet --constraint envs/requirements.txt uv
	"$(BIN)/uv" pip install --quiet --compile-bytecode --python "$(BIN)/python" -r envs/requirements.txt -e .
	"$(BIN)/python" -m compileall -q src
	touch $@
