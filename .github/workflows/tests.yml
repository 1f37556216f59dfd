name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.13"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: python tasks.py setup
      - name: Check the style, types and imports
        if: runner.os == 'Linux' && matrix.python == '3.11'
        run: |
          .venv/bin/ruff check .
          .venv/bin/ruff format --check .
          .venv/bin/mypy
          .venv/bin/lint-imports
      # These machines have no mirror of the public data and no reference results, and some have no
      # Chromium. With CI set, the tests that need those would fail. So they skip, and are listed.
      - name: Run the tests that need no public data
        run: env -u CI python tasks.py test | tee "$RUNNER_TEMP/tests.log"
      - name: List what was not tested
        if: always()
        run: |
          {
            echo "### Skipped on this machine"
            echo '```'
            grep '^SKIPPED' "$RUNNER_TEMP/tests.log" || true
            echo '```'
          } >> "$GITHUB_STEP_SUMMARY"
