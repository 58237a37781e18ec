PYTHON ?= python3
PORT ?= 8000
# More for pytest, as in: make test ARGS="-k release"
ARGS ?=
# The longest tests are left to .ci/run; make test MARKS= has them too.
MARKS ?= not long

# The suite starts hundreds of processes, each of which would compile the sources anew.
unexport PYTHONDONTWRITEBYTECODE

BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable

.PHONY: demo test lint kernels constraints

demo: .venv/.app
	$(BIN)/fmccell demo --port $(PORT)

test: kernels
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder -m '$(MARKS)' $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	DJANGO_SETTINGS_MODULE=tests.settings $(BIN)/python manage.py makemigrations --check --dry-run
	$(BIN)/mypy

# Compiled once here, rather than by every test process at the same time.
kernels: .venv/.dev
	@echo "Loading the planning engine; the first time compiles it, for up to a minute."
	$(BIN)/python -c "from shopfloor.engine import warm_up; warm_up()"
	$(BIN)/python -c "from tests.search.matrices import warm_up; warm_up()"

# Pins the versions that are installed in .venv.
constraints: .venv/.dev
	$(BIN)/python -m pip list --format freeze --exclude fmccell --exclude pip --exclude setuptools > constraints.txt

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("fmccell needs Python 3.11 or later; try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.app: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing into .venv"
	$(INSTALL) .
	@touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing into .venv, with the test tools"
	$(INSTALL) ".[dev]"
	@touch $@ .venv/.app
