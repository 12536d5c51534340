# This workflow has not run yet. It has only been checked against its schema and with actionlint.
name: CI

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    # Advisories appear while nothing changes here.
    - cron: "17 5 * * 1"

permissions:
  contents: read

defaults:
  run:
    shell: bash

env:
  # The lints and the compiler's messages in the tests are those of this version.
  RUSTUP_TOOLCHAIN: "1.95"

jobs:
  linux:
    runs-on: ubuntu-24.04
    # The tests' peers are Debian 12's versions of netconfd, yanglint and OpenSSH.
    container: rust:1.95-bookworm
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      # In a container, the checkout belongs to another user.
      - run: git config --global --add safe.directory "$PWD"
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component clippy,rustfmt
      - run: scripts/install test
      - run: scripts/get-models ../shared
      - run: .ci/run --models-only

  build:
    strategy:
      fail-fast: false
      matrix:
        system: [macos-latest, windows-latest]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      # These two depend on every other published crate of the workspace.
      - run: cargo build --locked --package netconf-cli --package netconf-beep
      - run: target/debug/netconf tree -p yang -m example-router

  oldest-rust:
    strategy:
      fail-fast: false
      matrix:
        manifest: [Cargo.toml, netconf-rollout/Cargo.toml]
    runs-on: ubuntu-24.04
    container: rust:1.95-bookworm
    timeout-minutes: 30
    env:
      MANIFEST: ${{ matrix.manifest }}
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - run: sed -n 's/^rust-version = "\(.*\)"/OLDEST=\1/p' "$MANIFEST" >>"$GITHUB_ENV"
      - run: rustup toolchain install "$OLDEST" --profile minimal
      - run: scripts/install lint
      - run: cargo "+$OLDEST" check --locked --workspace --all-features --manifest-path "$MANIFEST"

  advisories:
    runs-on: ubuntu-24.04
    container: rust:1.95-bookworm
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - run: scripts/lint advisories
