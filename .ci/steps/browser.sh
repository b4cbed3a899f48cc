#!/usr/bin/env bash
# The graph page, in headless Chromium.
set -euo pipefail
.ci/apt-install chromium chromium
npx mocha --no-config --require test/support/project.js --timeout 60000 test/extended/graph-page.test.js
