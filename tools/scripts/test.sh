#!/bin/bash
# Installs what is missing, builds with warnings as errors, and runs the tests. Arguments go to ctest.
set -euo pipefail
[[ -z ${IOWATT_DATA:-} ]] || IOWATT_DATA=$(realpath "$IOWATT_DATA")
cd "$(dirname "$0")/../.."

bash tools/scripts/setup.sh build test python
bash tools/scripts/python_env.sh test
cmake --preset ci >/dev/null
cmake --build --preset ci --parallel "$(nproc)"
[[ -n ${IOWATT_DATA:-} ]] || echo "IOWATT_DATA is not set: the tests that need public traces are skipped." >&2
ctest --preset ci --parallel "$(nproc)" "$@"
