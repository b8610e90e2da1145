PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test mutants lint pins

demo: .venv/.product
	$(BIN)/scaleline demo

# The tests start many processes, which need not each compile the source or the tests. They also wait for
# them, so three at a time keep two cores busy.
test: .venv/.development
	$(BIN)/python -m compileall -q schemas physics instruments services workers cli notebook
	PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -n 3 --dist loadfile --no-loadscope-reorder

# AREAS narrows it to some of those in tests/mutants/targets.toml.
mutants: .venv/.development
	$(BIN)/python -m pip install --quiet -c requirements-dev.txt "mutmut==3.10.*"
	$(BIN)/python tests/mutants/run.py $(AREAS)

lint: .venv/.development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright

# Needs uv. The product's pins are a subset of the developers', so both run the same versions.
pins:
	uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
		--extra dev pyproject.toml -o requirements-dev.txt
	uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
		-c requirements-dev.txt pyproject.toml -o requirements.txt

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.product: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -r requirements.txt -e .
	touch $@

.venv/.development: requirements-dev.txt .venv/.product
	$(BIN)/python -m pip install --quiet -r requirements-dev.txt
	touch $@
