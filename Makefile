# Needs only Python 3.10 or later and Rust. Everything else goes into .venv.
PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip --quiet --disable-pip-version-check

# One interpreter for clippy and maturin, so that neither makes the other rebuild PyO3.
export PYO3_PYTHON := $(CURDIR)/$(BIN)/python

.PHONY: demo test bench wheel install lint test-rust test-python clean
.NOTPARALLEL:

demo: install
	$(BIN)/fractile run examples/steel_bar.toml
	$(BIN)/fractile run examples/steel_bar.toml --method hasofer-lind

test: lint test-rust test-python

# The peers need Python 3.12 or later. For part of it: make bench BENCH_OPTIONS="--only form --quick"
bench: wheel
	$(BIN)/python benches/launch.py $(BENCH_OPTIONS)

wheel: .venv/build-tools
	rm -rf dist
	$(BIN)/maturin build --release --locked --out dist

# The first line brings in the dependencies; the second replaces an older build of the same version.
install: wheel
	$(PIP) install dist/*.whl
	$(PIP) install --force-reinstall --no-deps dist/*.whl

lint: .venv/dev-tools
	(cargo fmt --version && cargo clippy --version) >/dev/null || rustup component add rustfmt clippy
	cargo fmt --check
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	cargo clippy --locked --all-targets --all-features -- -D warnings

test-rust:
	cargo test --locked

test-python: install .venv/dev-tools
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal
	FRACTILE_SIMD=portable $(BIN)/pytest -q -k monte_carlo

clean:
	rm -rf .venv .venv-bench dist target

# pip reads dependency groups from version 25.1 on.
.venv/build-tools: pyproject.toml
	$(PYTHON) -m venv .venv
	$(PIP) install "pip>=25.1"
	$(PIP) install --group build
	touch $@

.venv/dev-tools: .venv/build-tools
	$(PIP) install --group dev
	touch $@
