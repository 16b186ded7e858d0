# Other machines than this one; see docs/platforms.md. The Makefile includes this file.
# The targets are for Linux on x86-64, and none of them is part of `make test`.

.PHONY: lint-platforms test-arm test-windows test-windows-python wheel-manylinux sdist lint-workflows

TOOLS := $(CURDIR)/target/tools
ARM := aarch64-unknown-linux-gnu
WINDOWS := x86_64-pc-windows-gnu
# The tests that a new wheel gets: numbers from the native module, its readers, and the command.
QUICK_TESTS := tests/methods/test_form.py tests/methods/test_monte_carlo.py tests/distributions/test_accuracy.py \
	tests/tables/test_workbook.py tests/cli/test_run.py

# $(call need,PROGRAMS,DEBIAN PACKAGES): as root on Debian it installs them, elsewhere it names them.
need = for program in $(1); do command -v $$program >/dev/null && continue; \
	if [ "$$(id -u)" = 0 ] && command -v apt-get >/dev/null; then \
		apt-get -qq update && DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends $(2) >/dev/null || exit 1; \
	else echo "$$program is missing. On Debian or Ubuntu: sudo apt-get install $(2)" >&2; exit 1; fi; done

# $(call conda,FOLDER,PACKAGES): an environment from conda-forge.
conda = { command -v micromamba >/dev/null || { echo "micromamba is missing. It is needed to install $(2)" >&2; exit 1; }; \
	micromamba create --quiet --yes --override-channels --channel conda-forge --prefix $(1) $(2); }

# $(call std,TARGET): Rust's standard library for the target.
std = [ -d "$$(rustc --print target-libdir --target $(1))" ] || rustup target add $(1)

# $(call clippy,TARGET): with the Python bindings too, which need no interpreter of that machine.
clippy = $(call std,$(1)) && env -u PYO3_PYTHON PYO3_NO_PYTHON=1 \
	cargo clippy --locked --target $(1) --features capi,python -- -D warnings

lint-platforms: .venv/dev-tools
	@$(call clippy,$(ARM))
	@$(call clippy,aarch64-apple-darwin)
	@$(call clippy,x86_64-pc-windows-msvc)
	$(BIN)/mypy --platform darwin
	$(BIN)/mypy --platform win32

# A Cortex-A72 has NEON and no later extension. A test fails unless the set named here is the one in use.
test-arm: export FRACTILE_SIMD := neon
test-arm: export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER := aarch64-linux-gnu-gcc
test-arm: export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER := qemu-aarch64 -cpu cortex-a72 -L /usr/aarch64-linux-gnu
test-arm:
	@$(call need,qemu-aarch64 aarch64-linux-gnu-gcc,qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross)
	@$(call std,$(ARM))
	cargo test --locked --target $(ARM) --features capi --no-fail-fast $(RUST_TESTS)

# Wine keeps its drive in target/. It asks for neither .NET nor a browser, and takes Microsoft's C library where a
# program brings one.
ON_WINE := test-windows test-windows-python $(TOOLS)/wine/ready
$(ON_WINE): export WINEPREFIX := $(TOOLS)/wine
$(ON_WINE): export WINEDEBUG := -all
$(ON_WINE): export WINEDLLOVERRIDES := mscoree,mshtml,winemenubuilder.exe=;ucrtbase=n,b
$(ON_WINE): export CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER := wine

# Rust takes random numbers from a library of Windows 10 that Wine 8 lacks. An older function of Windows serves instead.
$(TOOLS)/wine/ready:
	@$(call need,wine x86_64-w64-mingw32-gcc,wine wine64 gcc-mingw-w64-x86-64)
	mkdir -p $(@D)
	wine winecfg -v win10
	cd $(@D)/drive_c/windows/system32 && [ -e bcryptprimitives.dll ] || \
		echo 'char SystemFunction036(void *, unsigned); int ProcessPrng(void *p, unsigned n) { return SystemFunction036(p, n); }' | \
		x86_64-w64-mingw32-gcc -shared -o bcryptprimitives.dll -x c - -ladvapi32
	touch $@

test-windows: $(TOOLS)/wine/ready
	@$(call std,$(WINDOWS))
	cargo test --locked --target $(WINDOWS) --features capi --no-fail-fast $(RUST_TESTS)
	cargo build --locked --target $(WINDOWS) --features capi --lib --tests
	set -e; built=target/$(WINDOWS)/debug; \
	for source in examples/steel_bar.c tests/c_interface.c; do \
		x86_64-w64-mingw32-gcc -std=gnu99 -Wall -Wextra -Werror -Iinclude $$source -o $$built/c-program.exe \
			$$built/fractile.dll -static -pthread; \
		wine $$built/c-program.exe; \
	done

# From 3.12 on, Python asks Windows about itself in a way that Wine 8 can't answer.
WINDOWS_PYTHON := $(TOOLS)/windows-python
WINDOWS_PIP := $(BIN)/uv pip install --quiet --python $(BIN)/python --python-platform windows --python-version 3.11 \
	--target $(WINDOWS_PYTHON)/Lib/site-packages

$(WINDOWS_PYTHON)/python.exe:
	@$(call conda,$(@D),--platform win-64 python=3.11)

# Under Wine, Python can't start with a file as its input or output, hence the pipes. Dask never starts there,
# since it waits for a clock that ticks as coarsely as that of Windows.
test-windows-python: SHELL := bash
test-windows-python: $(TOOLS)/wine/ready $(WINDOWS_PYTHON)/python.exe .venv/platform-tools
	rm -rf target/wheels/windows
	@$(call std,$(WINDOWS))
	env -u PYO3_PYTHON $(BIN)/maturin build --release --locked --target $(WINDOWS) --out target/wheels/windows
	$(WINDOWS_PIP) --group test --reinstall-package fractile target/wheels/windows/*.whl
	set -o pipefail; : | env -u CI OPENBLAS_NUM_THREADS=1 wine $(WINDOWS_PYTHON)/python.exe \
		-m pytest -q -k 'not dask' $(PYTHON_TESTS) 2>&1 | cat

# $(call try,FILE): installs a wheel or source archive in a new environment, and runs the quick tests there.
define try
$(PYTHON) -m venv --clear .venv-try
$(PIP) --python .venv-try/bin/python install --group test $(1)
.venv-try/bin/fractile run examples/steel_bar.toml
OPENBLAS_NUM_THREADS=1 .venv-try/bin/pytest -q $(QUICK_TESTS)
endef

# Zig links against glibc 2.17, the oldest that Rust supports, whichever this machine has.
wheel-manylinux: .venv/platform-tools
	rm -rf target/wheels/manylinux
	PATH="$(CURDIR)/$(BIN):$$PATH" maturin build --release --locked --zig --target x86_64-unknown-linux-gnu \
		--compatibility manylinux2014 --out target/wheels/manylinux
	$(BIN)/auditwheel show target/wheels/manylinux/*.whl | tr '\n' ' ' | grep -o 'platform *tag: *"manylinux_2_17_x86_64"'
	$(call try,target/wheels/manylinux/*.whl)

sdist: .venv/build-tools
	rm -rf target/wheels/sdist
	$(BIN)/maturin sdist --out target/wheels/sdist
	$(call try,target/wheels/sdist/*.tar.gz)

# With ShellCheck at hand, actionlint reads the workflows' scripts too.
lint-workflows: export PATH := $(PATH):$(TOOLS)/actionlint/bin
lint-workflows:
	@command -v actionlint >/dev/null || $(call conda,$(TOOLS)/actionlint,actionlint shellcheck)
	env actionlint

.venv/platform-tools: .venv/build-tools
	$(PIP) install "auditwheel>=6" "uv>=0.8" "ziglang>=0.13"
	touch $@
