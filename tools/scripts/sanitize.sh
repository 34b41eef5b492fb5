#!/bin/bash
# Builds with ASan and UBSan, and runs the tests under them. Arguments go to ctest.
set -euo pipefail
[[ -z ${IOWATT_DATA:-} ]] || IOWATT_DATA=$(realpath "$IOWATT_DATA")
cd "$(dirname "$0")/../.."

bash tools/scripts/setup.sh build test python
bash tools/scripts/python_env.sh test
cmake --preset sanitize >/dev/null
cmake --build --preset sanitize --parallel "$(nproc)"
ctest --preset sanitize --parallel "$(nproc)" "$@"
