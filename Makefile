PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
LOWEST := build/lowest
TORCH := build/torch
BINDER := $(CURDIR)/build/conda
CONDA = $(or $(firstword $(foreach name,micromamba mamba conda,$(shell command -v $(name)))), \
	$(error this needs micromamba, mamba or conda: install one, or add CONDA=its/path))
CHAPTERS := $(if $(ONLY),$(ONLY:%=notebooks/%*.ipynb),notebooks/*.ipynb)
FORMAT := pdf
HANDOUT := build/handout

# What `make test` runs after the linters, with the Python given as the argument.
define tests
	$(1) -m pytest -q -n 2 --dist loadfile
	$(1) -m pytest -q -n 2 --dist loadfile --nbval --nbval-current-env notebooks
	$(1) -m tools.book --stored
endef

.DEFAULT_GOAL := book
.PHONY: book reproduce test lint lab handout refresh table bench budget test-browser \
	test-install test-conda test-latex test-torch test-lowest pins clean help

book: .venv/ready ## (default) run every notebook and build the book in build/html
	@$(BIN)/python -m tools.book

reproduce: .venv/ready ## run the paper's chapters, and print a verdict on each of its statements
	@$(BIN)/python -m tools.reproduce

test: lint ## the linters, pytest, every notebook with its solutions, and the book
	$(call tests,$(BIN)/python)

lint: .venv/ready ## ruff, mypy and the direction of imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

lab: .venv/ready ## open the notebooks in JupyterLab
	$(BIN)/jupyter lab notebooks/00-start-here.ipynb --notebook-dir . \
		$(if $(filter 0,$(shell id -u)),--allow-root)

handout: .venv/ready ## chapters without solutions and folded code (ONLY="01 06"; FORMAT=notebook)
	$(BIN)/jupyter nbconvert --to $(FORMAT) --output-dir "$(HANDOUT)" \
		--TagRemovePreprocessor.enabled=True \
		--TagRemovePreprocessor.remove_cell_tags=solution \
		--TagRemovePreprocessor.remove_input_tags=hide-input \
		--TagRemovePreprocessor.remove_input_tags=remove-cell \
		$(CHAPTERS)

refresh: .venv/ready ## run the notebooks and store their outputs (ONLY="03 07" for some)
	@$(BIN)/python -m tools.execute $(ONLY)

table: .venv/ready ## compute dlsc/open-region.csv again
	@$(BIN)/python -m tools.open_region

bench: .venv/ready ## the benchmarks (ONLY=speed, scale, design, small or cluster for one)
	@$(BIN)/python -m benchmarks $(ONLY)

budget: .venv/ready ## time and memory of each notebook on one core, against its allowance
	@$(BIN)/python -m benchmarks notebooks

test-browser: .venv/external ## the book, and every chapter in JupyterLab; needs Chromium
	$(BIN)/python -m tools.book --stored
	$(BIN)/python -m pytest -q tests/external/test_browser.py tests/external/test_jupyterlab.py

test-install: .venv/external ## install from a wheel and from git; check the pins and Binder's recipe
	$(BIN)/python -m pytest -q tests/external/test_install.py

test-conda: ## every notebook in a new environment from environment.yml (ONLY="03 07" for some)
	rm -rf "$(BINDER)"
	$(CONDA) env create --yes --quiet --prefix "$(BINDER)" --file environment.yml
	$(CONDA) run --prefix "$(BINDER)" python -m jupyterlab --version
	$(CONDA) run --prefix "$(BINDER)" python -m notebook --version
	$(CONDA) run --prefix "$(BINDER)" python -m pytest -q --nbval --nbval-current-env $(CHAPTERS)

test-latex: .venv/ready ## typeset the displays, the chapters and a handout; needs LaTeX and pandoc
	$(BIN)/python -m pytest -q tests/external/test_latex.py tests/external/test_handout.py

test-torch: $(TORCH)/ready ## PyTorch's tensors as inputs, in an environment of their own
	$(TORCH)/bin/python -m pytest -q tests/external/test_torch.py

test-lowest: $(LOWEST)/ready ## the tests at the lowest versions that pyproject.toml allows
	$(call tests,$(LOWEST)/bin/python)

pins: .venv/external ## move constraints.txt and environment.yml to the newest versions; needs conda
	$(BIN)/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 --upgrade \
		--quiet --no-annotate --no-header -o constraints.txt
	$(BIN)/python -m tools.conda_pins $(CONDA)

clean: ## remove the environments and the book
	rm -rf .venv build

help: ## list these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "make %-13s %s\n", $$1, $$2}' Makefile

.venv/ready: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("dlsc needs Python 3.11 or later: try make PYTHON=python3.12")'
	@echo "Installing into .venv; the first time, this takes a few minutes."
	@$(PYTHON) -m venv .venv
	@$(INSTALL) -e '.[cluster,notebooks,dev]'
	@touch $@

.venv/external: .venv/ready
	@$(INSTALL) -e '.[external]'
	@touch $@

$(LOWEST)/ready: pyproject.toml | .venv/external
	$(BIN)/uv venv --quiet --clear --no-python-downloads --python 3.11 $(LOWEST)
	$(BIN)/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct \
		-e '.[cluster,notebooks,dev]'
	@touch $@

$(TORCH)/ready: pyproject.toml constraints.txt
	$(PYTHON) -m venv --clear $(TORCH)
	$(TORCH)/bin/python -m pip install --quiet --disable-pip-version-check -c constraints.txt \
		-e '.[cluster,dev]' torch==2.13.0
	@touch $@
