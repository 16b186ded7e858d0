# Checks every push and pull request.
name: test

on:
  push:
    branches: ["**"]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  make:
    name: make ${{ matrix.targets }}
    strategy:
      fail-fast: false
      matrix:
        targets: [test, lint-platforms test-arm, test-windows]
    runs-on: ubuntu-24.04
    # As root on Debian the targets install the programs they need. One series of Rust, so that a new
    # rule of clippy can't fail an unchanged checkout.
    container: rust:1.95-bookworm
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - run: apt-get -qq update && apt-get -qq install --no-install-recommends python3-dev python3-venv
      - run: rustup component add clippy rustfmt
      - run: make ${{ matrix.targets }}
