#!/bin/bash
# Writes the generated pages and the scenarios' expected figures again: refresh.sh [PROGRAM]. It needs IOWATT_DATA.
set -euo pipefail
root=$(realpath "$(dirname "$0")/../..")
iowatt=$(realpath "${1:-$root/build/dev/iowatt}")
IOWATT_DATA=$(realpath "${IOWATT_DATA:?set it to the folder of public traces}")
cd "$root"

"$iowatt" manual keys -o docs/reference/keys.md
"$iowatt" manual commands -o docs/reference/commands.md
"$iowatt" manual results -o docs/reference/results.md
"$iowatt" schema -o scenarios/scenario.schema.json
for page in docs/tutorial.md docs/guides/{monitoring,sizing,costs,slow-guest}.md; do tools/manual/follow_page.py "$iowatt" "$page"; done
for expected in scenarios/expected/*.json; do
  # A long scenario is checked at the reduced size that its file records.
  mapfile -t settings < <(python3 -c 'import json, sys
for setting in json.load(sys.stdin)["set"]: print("--set=" + setting)' <"$expected")
  "$iowatt" check "scenarios/$(basename "$expected" .json).yaml" --against "$expected" --update "${settings[@]}"
done
