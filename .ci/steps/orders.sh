#!/usr/bin/env bash
# The orders example, on real Fastify, pino and SQLite.
set -euo pipefail
# Where better-sqlite3 has to compile, optimising it would take minutes and the tests do not need it.
(cd config-examples/orders && CFLAGS=-O0 CXXFLAGS=-O0 npm ci --no-audit --no-fund)
node node_modules/mocha/bin/mocha.js --no-config --require test/support/project.js \
  --timeout 30000 --reporter dot test/extended/orders.test.js
