#!/usr/bin/env bash
# topstitch/etcd against a real etcd, which the tests start on loopback.
set -euo pipefail
.ci/apt-install etcd etcd-server
.ci/apt-install openssl openssl
npx mocha --no-config --require test/support/project.js --timeout 60000 test/extended/etcd.test.js
