#!/usr/bin/env bash
# The public API against its report, and the installed package on this Node and on the LTS lines.
set -euo pipefail
node scripts/api-report.js

nodes=()
for major in 24 26; do
  prefix="${XDG_CACHE_HOME:-$HOME/.cache}/topstitch/node-$major"
  if [ ! -x "$prefix/bin/node" ]; then
    command -v micromamba >/dev/null || { echo "This step gets Node $major with micromamba. Install that first." >&2; exit 1; }
    micromamba create -q -y -p "$prefix" -c conda-forge "nodejs=$major"
  fi
  nodes+=("$prefix/bin/node")
done
NODES="$(IFS=:; echo "${nodes[*]}")" npx mocha --no-config --timeout 180000 test/extended/package.test.js
