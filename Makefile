BIN := .venv/bin
PORT ?= 8050

.PHONY: run test test-slow windows test-windows lint format pins

run: .venv/installed
	$(BIN)/thalweg serve --port $(PORT)

# Two test processes fill two cores, so linear algebra gets no threads of its own.
test: .venv/installed-dev
	sh scripts/get-test-tools.sh
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 -m "not slow"

test-slow: .venv/installed-dev
	sh scripts/get-test-tools.sh
	$(BIN)/pytest -n 2 -m slow

windows: .venv/installed-dev
	$(BIN)/python scripts/windows/bundle.py

test-windows: windows
	sh scripts/get-test-tools.sh windows
	$(BIN)/pytest tests/windows -rP

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PYTHONPATH=.venv/src $(BIN)/lint-imports

format: .venv/installed-dev
	$(BIN)/ruff check --fix-only --quiet .
	$(BIN)/ruff format --quiet .

# Run this after changing the dependencies in pyproject.toml.
pins: .venv/installed-dev
	$(BIN)/uv pip compile $(PIN) pyproject.toml -o requirements.txt
	$(BIN)/uv pip compile $(PIN) pyproject.toml --extra celery -c requirements.txt -o requirements-celery.txt
	$(BIN)/uv pip compile $(PIN) pyproject.toml --extra dev -c requirements-celery.txt -o requirements-dev.txt
PIN := --quiet --universal --python-version 3.12 --no-header --no-annotate

$(BIN)/python:
	sh scripts/make-venv.sh

.venv/installed: requirements.txt pyproject.toml | $(BIN)/python
	@$(BIN)/python scripts/platforms.py
	$(BIN)/python -m pip install --quiet --compile -r requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	$(BIN)/python -m compileall -q app.py cli hosting pages components models data
	$(BIN)/python -c "from thalweg.models.fitting.estimating import load_sampler; load_sampler()"
	touch $@

# mypy knows the repository by its import name through the link.
.venv/installed-dev: requirements-dev.txt .venv/installed
	$(BIN)/python -m pip install --quiet --compile -r requirements-dev.txt
	mkdir -p .venv/src && ln -sfn ../.. .venv/src/thalweg
	touch $@
