#!/usr/bin/env bash
# The shipped XSD and a project's own, judged by xmllint.
set -euo pipefail
.ci/apt-install xmllint libxml2-utils
npx mocha --no-config --require test/support/project.js --timeout 30000 --reporter dot test/extended/xsd.test.js
