#!/usr/bin/env bash
# Fails unless the committed jar was built from today's sources. With --digest, prints their digest.
set -euo pipefail

digest=$(find pom.xml java/src/main -type f | LC_ALL=C sort | xargs cksum | cksum | tr ' ' -)
if [[ ${1:-} == --digest ]]; then
  echo "$digest"
  exit
fi

manifest() { unzip -p "$1" META-INF/MANIFEST.MF | tr -d '\r' | sed -n "s/^$2: //p"; }
stale() {
  echo "inst/java/pairedcrt.jar is out of date ($1). Run 'make jar' and commit it." >&2
  exit 1
}

[[ $(manifest inst/java/pairedcrt.jar Sources-Digest) == "$digest" ]] || stale "other sources"
# The contents repeat only on the same major version of the JDK.
if [[ $(manifest inst/java/pairedcrt.jar Build-Jdk-Spec) == $(manifest target/pairedcrt.jar Build-Jdk-Spec) ]]; then
  cmp -s <(unzip -p inst/java/pairedcrt.jar '*.class') <(unzip -p target/pairedcrt.jar '*.class') ||
    stale "other classes"
fi
echo "The committed jar is current."
