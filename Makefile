# Needs only Python 3.10 or later and Rust. Everything else goes into .venv.
PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip --quiet --disable-pip-version-check

# One interpreter for clippy and maturin, so that neither makes the other rebuild PyO3.
export PYO3_PYTHON := $(CURDIR)/$(BIN)/python

.PHONY: demo test docs pictures bench bench-slow wheel install lint test-rust test-c test-python test-long test-oldest programs clean
.NOTPARALLEL:

demo: install
	$(BIN)/fractile run examples/steel_bar.toml
	$(BIN)/fractile run examples/steel_bar.toml --method hasofer-lind

test: lint docs test-rust test-c test-python

# The manual as a site, in target/site/index.html. A broken link or an unlisted page fails it.
docs: .venv/docs-tools
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build

# Draws the manual's pictures again, and writes the tutorial's notebook from its page.
pictures: install .venv/dev-tools
	$(BIN)/python tools/pictures.py
	$(BIN)/python tools/notebook.py

# The peers need Python 3.12 or later. For part of it: make bench BENCH_OPTIONS="--only form --quick"
bench: wheel
	$(BIN)/python benches/launch.py $(BENCH_OPTIONS)

# Slow models within a budget of runs. For the peer: make bench-slow BENCH_OPTIONS="--method pystra"
bench-slow: wheel
	$(BIN)/python benches/launch.py slow_models.py $(BENCH_OPTIONS)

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
	PYTHONPATH=python $(BIN)/lint-imports --no-cache --no-logo
	cargo clippy --locked --all-targets --all-features -- -D warnings

test-rust:
	cargo test --locked --features capi

# With the tests as targets too, the library is the one that test-rust has compiled already.
test-c:
	cargo build --locked --features capi --lib --tests
	set -e; for source in examples/steel_bar.c tests/c_interface.c; do \
		$(CC) -std=gnu99 -Wall -Wextra -Werror -Iinclude $$source -o target/c-program \
			-Ltarget/debug -lfractile -Wl,-rpath,$(CURDIR)/target/debug -lm -pthread; \
		target/c-program; \
	done

# Two groups of tests drive real programs. Where they can't be installed, those tests are skipped.
programs:
	if [ "$$(id -u)" = 0 ] && command -v apt-get >/dev/null && ! (command -v chromium && command -v ccx) >/dev/null; then \
		apt-get -qq update && DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends \
			calculix-ccx chromium fonts-dejavu-core poppler-utils >/dev/null; \
	fi

test-python: install .venv/dev-tools programs
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal
	FRACTILE_SIMD=portable $(BIN)/pytest -q -k monte_carlo

# The statistical trials that take too long for every change.
test-long: install .venv/dev-tools
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal -m long

# The oldest Python, NumPy and SciPy that the package claims to work with.
OLDEST_PYTHON ?= python3.10
test-oldest: wheel
	$(OLDEST_PYTHON) -m venv .venv-oldest
	.venv-oldest/bin/python -m pip -q install "pip>=25.1"
	.venv-oldest/bin/python -m pip -q install --force-reinstall --group test dist/*.whl "numpy==1.26.*" "scipy==1.11.*"
	OPENBLAS_NUM_THREADS=1 .venv-oldest/bin/pytest -q -n auto --maxprocesses 4 --dist worksteal

clean:
	rm -rf .venv .venv-* dist target

# pip reads dependency groups from version 25.1 on.
.venv/build-tools: pyproject.toml
	$(PYTHON) -m venv .venv
	$(PIP) install "pip>=25.1"
	$(PIP) install --group build
	touch $@

.venv/docs-tools: .venv/build-tools
	$(PIP) install --group docs
	touch $@

.venv/dev-tools: .venv/build-tools
	$(PIP) install --group dev
	touch $@

-include platforms.mk
