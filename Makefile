# Every target creates .venv and installs into it when needed.
PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
PEERS := benchmarks/peers/.venv

.PHONY: install demo test mutants wheel lowest pictures reproduce bench lint format

install: $(INSTALLED)

$(INSTALLED): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("hydrorun needs Python 3.11 or newer. Name one, as in: make demo PYTHON=python3.12")'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	@echo "Installing hydrorun and its libraries into .venv; this takes a few minutes the first time."
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	@touch $@

demo: $(INSTALLED)
	$(BIN)/hydrorun fit configs/fulda.yaml

# The tests share the cores among processes, so each has one thread. They share compiled files too.
test: $(INSTALLED)
	PYTHONDONTWRITEBYTECODE= OMP_NUM_THREADS=1 $(BIN)/pytest -q --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

# MUTANTS may have options, such as --count 20 --seed 3 hydrorun/scoring.
mutants: $(INSTALLED)
	OMP_NUM_THREADS=1 $(BIN)/python -m tests.mutation $(MUTANTS)

wheel: $(INSTALLED)
	.ci/wheel

lowest: $(INSTALLED)
	.ci/lowest

pictures: $(INSTALLED)
	$(BIN)/python docs/tools/pictures.py

# DATA_DIR may name a folder with the papers' records, or with stand-ins.
reproduce: $(INSTALLED)
	$(BIN)/hydrorun reproduce --quick --check $(if $(DATA_DIR),--data-dir "$(DATA_DIR)")

# The peers get an environment of their own, with the same torch.
$(PEERS)/.installed: benchmarks/peers/requirements.txt constraints.txt
	test -x $(PEERS)/bin/python || $(PYTHON) -m venv $(PEERS)
	@echo "Installing the peers into $(PEERS); this takes a few minutes the first time."
	$(PEERS)/bin/python -m pip install --quiet --requirement $< "$$(grep '^torch==' constraints.txt)"
	@touch $@

# CASES may name some of the cases; DATA_DIR a folder that holds esteron_daily.csv.
bench: $(INSTALLED) $(PEERS)/.installed
	$(BIN)/python -m benchmarks $(CASES) --peers $(PEERS)/bin/python $(if $(DATA_DIR),--data-dir "$(DATA_DIR)")

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: $(INSTALLED)
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .
