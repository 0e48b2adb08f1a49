PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
OUT := demo-output

.PHONY: demo bench test test-lowest lint

demo: $(VENV)/.demo
	@mkdir -p $(OUT)
	@printf '\n== Frankfurt to London on the real airways, in two dimensions, under 40 generated rules\n'
	$(BIN)/lcspkit generate airways --from EDDF --to EGLL --rules 40 -o $(OUT)/airways.json
	$(BIN)/lcspkit compare $(OUT)/airways.json --report $(OUT)/airways.html
	@printf '\n== The rules that keep it off the shortest route\n'
	$(BIN)/lcspkit explain $(OUT)/airways.json
	@printf '\n== The same flight with flight levels, under two invented restrictions\n'
	$(BIN)/lcspkit fly EDDF EGLL --rules models/data/demo.rules --report $(OUT)/flight.html
	@printf '\n== And by an A320, at the levels for its direction\n'
	$(BIN)/lcspkit fly EDDF EGLL --rules models/data/demo.rules --aircraft A320 --semicircular -o $(OUT)/flight.pln
	@printf '\nOpen $(OUT)/airways.html or $(OUT)/flight.html in a browser.\n'

# All scripts, or some: make bench ONLY="handwritten queries" QUICK=1 DATA=folder
bench: $(VENV)/.dev
	$(BIN)/python -m benchmarks $(ONLY) $(if $(QUICK),--quick) $(if $(DATA),--data "$(abspath $(DATA))")

test: $(VENV)/.dev
	$(BIN)/python -m pytest -q -n 2 --dist loadfile

test-lowest:
	uv venv --clear --python $(PYTHON) $(VENV)/lowest
	uv pip install --python $(VENV)/lowest --resolution lowest-direct -e ".[all]"
	uv pip freeze --python $(VENV)/lowest --exclude-editable > $(VENV)/lowest/pins.txt
	uv pip install --python $(VENV)/lowest --constraints $(VENV)/lowest/pins.txt -e ".[dev]"
	$(VENV)/lowest/bin/python -m pytest -q -n 2 --dist loadfile

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.demo: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[navdata,aircraft]"
	touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[dev]"
	touch $@
