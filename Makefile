# Creates .venv and calls the `jabeja` command. With no make, call the command yourself.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# Some of the pinned versions have no wheel for Python 3.15.
PINS := $$($(BIN)/python -c 'import sys; sys.version_info < (3, 15) and print("--constraint=constraints.txt")')
INSTALL := $(BIN)/python -m pip install --quiet $(PINS) --editable

.PHONY: help sweep report compare tune dashboard bench test test-slow test-floors test-windows lint
help:
	@grep -E '^[a-z]+:.*## ' Makefile | sed -E 's/:.*## /\t/' | expand -t 13

sweep: $(VENV)/base ## Set everything up and run a first sweep
	$(BIN)/python sweep.py -m annealing=exp,custom delta=0.8,0.9,0.99

report: $(VENV)/base ## Write the main report into reports/ (GRAPHS=facebook,4elt picks other graphs)
	$(BIN)/jabeja report $(if $(GRAPHS),main "graph=$(GRAPHS)")

compare: $(VENV)/baselines ## Compare with the strongest other partitioners, into reports/comparison/
	$(BIN)/jabeja report comparison $(if $(GRAPHS),"graph=$(GRAPHS)")

TUNE := $(BIN)/jabeja sweep -m search=guided search.budget=350
tune: $(VENV)/base ## Repeat the searches behind conf/preset/, into results/presets/
	$(TUNE) graph=3elt,add20,data,4elt,vibrobox,twitter annealing=exp "search.name={graph}-core"
	$(TUNE) graph=add20,twitter search.space=wide "search.name={graph}-wide"
	$(TUNE) graph=3elt search.space=wide search.budget=600 "search.name={graph}-wide"

dashboard: $(VENV)/base ## Open Optuna Dashboard on the studies
	$(BIN)/jabeja dashboard

bench: $(VENV)/dev ## Measure the kernel, the harness and large graphs (ONLY=kernel picks one)
	$(BIN)/python -m benchmarks $(ONLY)

PYTEST := -m pytest --numprocesses=auto --maxprocesses=4 --dist=worksteal
test: $(VENV)/dev ## Run the tests
	$(BIN)/python $(PYTEST) -m "not slow"

test-slow: $(VENV)/dev ## Run the slow rest: published spreads, extra compiles, repeated kills and clusters
	$(BIN)/python $(PYTEST) -m slow

FLOORS := $(VENV)/floors
test-floors: ## Run the tests with each dependency at its lowest allowed version (Python 3.11)
	$(PYTHON) -m venv $(FLOORS)
	$(PYTHON) .ci/floors.py > $(FLOORS)/constraints.txt
	$(FLOORS)/bin/python -m pip install --quiet --constraint $(FLOORS)/constraints.txt -e ".[test]"
	NUMBA_CACHE_DIR=$(abspath $(FLOORS))/numba $(FLOORS)/bin/python $(PYTEST) -m "not slow"

test-windows: $(VENV)/dev ## Run the main commands in the Windows build under Wine (needs wine and micromamba)
	.ci/windows/run $(abspath $(VENV))

lint: $(VENV)/dev ## Run ruff on all code, and mypy and the check of layers on the source
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

EXTRAS_baselines := [peers]
EXTRAS_dev := [dev]
$(VENV)/base $(VENV)/baselines $(VENV)/dev: pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(INSTALL) ".$(EXTRAS_$(@F))"
	$(BIN)/python -m compileall -q jabeja
	@touch $(VENV)/base $@
