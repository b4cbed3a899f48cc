#!/usr/bin/env bash
# 1,000 reloads under load, on loopback.
set -euo pipefail
node --expose-gc node_modules/mocha/bin/mocha.js --no-config --require test/support/project.js --timeout 120000 \
  test/extended/soak.test.js
