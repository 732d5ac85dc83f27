PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: demo install test test-long lint docs bench

demo: install  ## calibrate, train and play with a simulated user
	$(BIN)/bbci demo

install: .venv/installed

test: .venv/installed-dev
	$(BIN)/python -m pytest -n 4 -m "not long"

test-long: .venv/installed-dev  ## whole sessions in real time, a cluster, and the manual's examples
	$(BIN)/python -m pytest -n 3 -m long

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/installed-dev  ## the manual as a site; a broken link fails it
	$(BIN)/sphinx-build -q -E -W --keep-going docs build/docs
	@echo "Open build/docs/index.html"

bench: .venv/installed-dev  ## latency beside MNE-LSL, ezmsg and Timeflux, which it installs in .peers/
	$(BIN)/python benchmarks/latency.py --peers

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -c constraints.txt -e .
	$(BIN)/python -m compileall -q bbci_online feedback calibration simulators session
	@touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[dev]"
	@touch $@
