#!/usr/bin/env bash
# Installs what `make demo`, `make test` or `make bench` needs on Debian or Ubuntu. Elsewhere it
# names what is missing.
set -euo pipefail

programs=(java:default-jre-headless Rscript:r-base-core pandoc:pandoc)
libraries=(rJava cli generics parallelly rlang utf8 clubSandwich ggplot2 knitr rmarkdown)
if [[ $1 != demo ]]; then
  libraries+=(estimatr sandwich lme4)
fi
if [[ $1 == test ]]; then
  programs+=(javac:default-jdk-headless mvn:maven qpdf:qpdf unzip:unzip)
  libraries+=(bit64 callr data.table dplyr future future.apply haven lintr pkgload
    progressr roxygen2 testthat tibble withr xml2 codetools mice multcomp survival
    lubridate bookdown geepack broom nlme MASS mgcv survey)
elif [[ $1 == bench ]]; then
  libraries+=(future.apply MASS mlmRev ranger survey survival)
fi

packages=()
missing=()
for entry in "${programs[@]}"; do
  if ! command -v "${entry%%:*}" >/dev/null; then
    missing+=("${entry%%:*}")
    packages+=("${entry##*:}")
  fi
done
if command -v Rscript >/dev/null; then
  absent=$(Rscript -e 'cat(setdiff(commandArgs(TRUE), .packages(TRUE)))' "${libraries[@]}")
else
  absent="${libraries[*]}"
fi
for library in $absent; do
  missing+=("$library (R package)")
  packages+=("r-cran-$(tr '[:upper:]' '[:lower:]' <<<"$library")")
done
[[ ${#packages[@]} -gt 0 ]] || exit 0

if ! command -v apt-get >/dev/null; then
  echo "Please install these, and run make again:" >&2
  printf '  %s\n' "${missing[@]}" >&2
  exit 1
fi
apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q -y -o DPkg::Lock::Timeout=300)
[[ $EUID -eq 0 ]] || apt=(sudo "${apt[@]}")
echo "Installing ${packages[*]} (log in local/setup.log)"
mkdir -p local
if ! { "${apt[@]}" update && "${apt[@]}" install --no-install-recommends "${packages[@]}"; } \
  >local/setup.log 2>&1; then
  tail -n 30 local/setup.log >&2
  exit 1
fi
