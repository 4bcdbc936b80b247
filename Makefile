PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

.PHONY: demo test test-slurm lint format tables bench bench-scale bench-records

demo: $(VENV)/.run  ## Analyse a synthetic cohort into results/report.html
	$(BIN)/cohortrisk run

test: $(VENV)/.dev
	$(BIN)/pytest -n auto --dist loadgroup --no-loadscope-reorder

test-slurm: $(VENV)/.dev  ## Starts and stops its own slurmctld and slurmd on loopback
	$(BIN)/pytest -m slurm tests/slurm

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/mypy

format: $(VENV)/.dev
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .
	$(BIN)/snakefmt Snakefile workflow

tables: $(VENV)/.run  ## Rewrite docs/tables.md from the declarations
	$(BIN)/python -m cohortrisk.results.manual > docs/tables.md

bench: $(VENV)/.bench  ## Against R, lifelines and Rust survival, and then bench-scale; see docs/performance.md
	$(BIN)/python -m benchmarks.peers $(ARGS)

bench-scale: $(VENV)/.run  ## Start-up, and one and ten million people
	$(BIN)/python -m benchmarks.scale $(ARGS)

bench-records: $(VENV)/.run  ## Half a million people from OMOP and UK Biobank; writes 15 GB
	$(BIN)/python -m benchmarks.records $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: EXTRAS :=
$(VENV)/.dev: EXTRAS := [dev,slurm]
$(VENV)/.bench: EXTRAS := [bench]
$(VENV)/.run $(VENV)/.dev $(VENV)/.bench: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.$(EXTRAS)'
	$(BIN)/python -m compileall -q src
	touch $@
