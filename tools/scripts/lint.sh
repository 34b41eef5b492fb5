#!/bin/bash
# Runs the linters and the type checker over all code. It reads the build that test.sh made.
set -euo pipefail
cd "$(dirname "$0")/../.."

git ls-files -z '*.h' '*.cpp' | xargs -0 clang-format --dry-run --Werror
git ls-files -z '*.sh' .ci/run | xargs -0 shellcheck
git ls-files -z '*.py' | xargs -0 /usr/bin/python3 -m flake8
git ls-files -z '*.py' ':!tests' | xargs -0 -r env MYPYPATH=tools/python:tools/benchmarks \
  build/venv/bin/python -m mypy --strict --ignore-missing-imports --cache-dir build/mypy
# The unity files hold every source, and parse each heavy header once for many of them.
run-clang-tidy -quiet -j "$(nproc)" -p build/ci -extra-arg=-w -config "$(cat .clang-tidy)" >build/ci/tidy.log 2>&1 ||
  { grep -A3 -E 'error|warning:' build/ci/tidy.log; exit 1; }
