PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c .ci/constraints.txt

.PHONY: demo console test quick lint bench power-cuts sequences partial-faults weeks sheets desks soak detectors

demo: $(VENV)/installed
	$(BIN)/gasrig simulate breath-alcohol --job docs/examples/job.toml --out build/demo --plot build/demo/run.png
	$(BIN)/gasrig analyze build/demo
	$(BIN)/gasrig report build/demo --out build/demo/documents --lab docs/examples/lab.toml --force

console: $(VENV)/installed
	$(BIN)/gasrig console --demo

test: $(VENV)/dev-installed .ci/node_modules
	$(BIN)/pytest -n auto

quick: lint .ci/node_modules
	$(BIN)/pytest -n auto -m "not slow and not soak"

bench: $(VENV)/dev-installed
	PYTHONPATH=firmware:boards:tests $(BIN)/python -m benchmarks.control

power-cuts: $(VENV)/dev-installed
	GASRIG_POWER_CUTS=1000 $(BIN)/pytest -s tests/firmware/test_power_cuts.py

sequences: $(VENV)/dev-installed
	GASRIG_SEQUENCES=5000 $(BIN)/pytest -s tests/firmware/safety/test_sequences.py

partial-faults: $(VENV)/dev-installed
	rm -rf build/partial-faults
	PYTHONPATH=firmware:boards:tests $(BIN)/python -m campaigns.partial_faults build/partial-faults

detectors: $(VENV)/dev-installed
	GASRIG_DETECTORS=40 $(BIN)/pytest tests/host_tools/specs/test_drawn_detectors.py

weeks: $(VENV)/dev-installed
	GASRIG_WEEKS=2000 $(BIN)/pytest -s tests/host_tools/register/test_weeks.py

sheets: $(VENV)/dev-installed
	GASRIG_SHEETS=500 GASRIG_EVERY_SLIP=1 $(BIN)/pytest -s tests/host_tools/analysis -k "ordinary or one_slip"

soak: $(VENV)/dev-installed
	$(BIN)/pytest -s -m soak

desks: $(VENV)/dev-installed
	PYTHONPATH=firmware:boards:tests $(BIN)/python -m benchmarks.desks

lint: $(VENV)/dev-installed $(VENV)/stubs
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PYTHONPATH=firmware:boards $(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/mypy
	$(BIN)/mypy --config-file .ci/mypy-firmware.ini

.PHONY: flash emulate installer test-windows test-installer

.PHONY: drawings

# Those that each board's page shows. A test holds them to its board file.
drawings: $(VENV)/installed
	for board in boards/*/board.toml; do $(BIN)/gasrig drawings --lang en --board $$board --out $$(dirname $$board); done

# make flash [BOARD=pico-gas] [PORT=COM5]
flash: $(VENV)/installed
	$(BIN)/gasrig flash $(if $(BOARD),--board "$(BOARD)") $(if $(PORT),--port "$(PORT)")

# make emulate UF2=path [EMULATE="--only gas tune --seconds 60"]
emulate: $(VENV)/dev-installed
	PYTHONPATH=firmware:boards:tests $(BIN)/python -m emulator "$(UF2)" $(EMULATE)

# WINDOWS_PYTHON is python.org's embeddable ZIP, or a folder like it. See docs/windows.md.
installer: $(VENV)/dev-installed
	$(BIN)/python -m windows.installer "$(WINDOWS_PYTHON)"

# make test-windows WINDOWS_PYTHON=path [TESTS="-q tests/on_windows"]
test-windows: $(VENV)/dev-installed
	$(BIN)/python -m windows.wine "$(WINDOWS_PYTHON)" $(TESTS)

test-installer: $(VENV)/dev-installed
	$(BIN)/pytest tests/on_windows/installer_trial.py

$(VENV)/installed: pyproject.toml .ci/constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(PIP) -e .
	touch $@

$(VENV)/dev-installed: $(VENV)/installed
	$(PIP) -e ".[dev]"
	touch $@

# MicroPython with ulab, as WebAssembly. Without Node.js its tests skip, except in CI.
.ci/node_modules: .ci/package.json
	if command -v npm >/dev/null; then npm install --silent --no-package-lock --prefix .ci && touch $@; fi

# Kept out of site-packages, where they would shadow CPython's library for the host's check.
$(VENV)/stubs: $(VENV)/installed
	$(PIP) --upgrade --target $@ micropython-rp2-stubs
	touch $@
