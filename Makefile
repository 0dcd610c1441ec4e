# Each target does its own set-up, and writes only to local/ and target/ unless it says otherwise.

SHELL := bash
.SHELLFLAGS := -euo pipefail -c
.NOTPARALLEL:
.PHONY: demo test bench coverage install jar docs format test-java test-r lint check-jar check-docs

export R_LIBS := $(CURDIR)/local/library$(if $(R_LIBS),:$(R_LIBS))
# R CMD check needs a UTF-8 locale, which a bare machine may not have set.
ifneq ($(shell locale charmap 2>/dev/null),UTF-8)
export LC_ALL := C.UTF-8
endif
MVN = mvn -B -ntp -Dsources.digest=$(shell tools/check-jar.sh --digest)
VERSION := $(shell sed -n 's/^Version: //p' DESCRIPTION)

demo:
	@tools/setup.sh demo
	@$(MAKE) -s install
	@Rscript tools/demo.R

# R collects garbage less often from a larger start.
test: export R_NSIZE := 4000k
test: export R_VSIZE := 256M
test:
	@tools/setup.sh test
	@$(MAKE) -s test-java check-jar install lint check-docs test-r

bench:
	@tools/setup.sh bench
	@$(MAKE) -s install
	Rscript bench/fit.R
	Rscript bench/simulation.R
	Rscript bench/forest.R
	Rscript bench/inference.R
	Rscript bench/design.R
	Rscript bench/auto-speed.R
	Rscript bench/recommended.R

# Rewrites vignettes/coverage.csv.
coverage:
	@tools/setup.sh bench
	@$(MAKE) -s install
	Rscript bench/coverage.R $(CELLS)

install:
	@mkdir -p local/library
	@R CMD INSTALL --library=local/library . >local/install.log 2>&1 || { cat local/install.log; exit 1; }

# Spotless, javac -Xlint:all -Werror, Error Prone, JUnit, and the shaded jar.
test-java:
	rm -rf target
	$(MVN) spotless:check package

check-jar:
	tools/check-jar.sh

lint:
	Rscript tools/check-layers.R
	Rscript tools/lint.R

check-docs:
	Rscript tools/check-docs.R

# The build runs the vignettes. The check runs the examples, and testthat against the committed jar.
test-r:
	cd local && R CMD build ..
	Rscript tools/check.R local/pairedcrt_$(VERSION).tar.gz

# These three rewrite committed files.
jar:
	rm -rf target
	$(MVN) -q package -DskipTests
	cp target/pairedcrt.jar inst/java/

docs:
	Rscript -e 'roxygen2::roxygenise()'

format:
	$(MVN) -q spotless:apply
