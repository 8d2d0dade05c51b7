# `make help` lists the targets and the variables.

CARGO ?= cargo
PYTHON ?= python3
CHROMIUM ?= chromium
DATA ?= data
OUT ?= output
REFERENCE ?= $(DATA)/../reference
SAMPLES ?= $(REFERENCE)/../samples
WORLD ?= $(REFERENCE)/../world
CASES ?= $(REFERENCE)/../cases
SHAPES ?= $(firstword $(wildcard $(WORLD)/counties/cb_2018_us_county_20m.zip) $(DATA)/census/cb_2018_us_county_20m.zip)
PATTERNS ?= $(WORLD)/projections/cmip5_seasonal_patterns.nc
ROUNDS ?= 5
FUZZ_SECONDS ?= 300
MIRROR ?=
FEATURES ?=
# What `dist`, `wheel` and `bench` build with. `release` is the quick profile of `make`.
PROFILE ?= dist

TARGET := $(or $(CARGO_TARGET_DIR),target)
PROGRAM ?= $(TARGET)/release/cropcurve
OPTIONS := --locked $(if $(FEATURES),--features $(FEATURES))
BUILD := --release $(OPTIONS)
# The height of the picture in the README, in pixels.
FIRST_SCREEN := 884
STUDIES := paper stations wheat robustness seasons france grid
DIST ?= $(TARGET)/dist
SHIPPED := $(TARGET)/$(PROFILE)/cropcurve
VENV := $(TARGET)/bench-venv
MATURIN := $(TARGET)/wheel-venv/bin/maturin

.PHONY: all build demo $(STUDIES) simulations reports test verify bench coverage fuzz shipped dist wheel clean help
.NOTPARALLEL:

# A study is skipped only if absent inputs are all that is wrong with it; any other problem is an error.
all: demo ## Build, then run each study whose inputs are present; the demo always is
	@for study in $(STUDIES); do \
	  if problems=$$("$(PROGRAM)" check config/$$study.toml --data "$(DATA)" 2>&1) || \
	     printf '%s\n' "$$problems" | grep -qv -e 'not found' -e 'problems:$$'; then \
	    "$(PROGRAM)" run config/$$study.toml --data "$(DATA)" --out "$(OUT)/$$study" || exit 1; \
	  else \
	    echo "Skipped $$study: its inputs are not all in $(DATA). \`make $$study\` fetches or names them, and runs it."; \
	  fi; \
	done

build: ## Build the program
	$(CARGO) build $(BUILD)

demo: build ## Run the synthetic demo, which needs no file
	"$(PROGRAM)" run config/demo.toml --out "$(OUT)/demo"

paper: ## Fetch Schlenker's archive if need be, and reproduce the paper's application
stations: ## The same from NOAA's stations and NASS's yields
wheat: ## Winter wheat, from the same sources
robustness: ## The stations study with variants, timing, long differences and Conley errors
seasons: ## The stations study by phase of growth, with soil moisture, a forecast and the change of climate
france: ## French maize, from files that docs/how-to/your-country.md describes
grid: ## The paper's study on nClimGrid's grids, a download of about 25 GB
$(STUDIES): build
	"$(PROGRAM)" fetch config/$@.toml --data "$(DATA)" $(if $(MIRROR),--mirror "$(MIRROR)")
	"$(PROGRAM)" run config/$@.toml --data "$(DATA)" --out "$(OUT)/$@"

simulations: build ## Run the paper's Monte Carlo
	"$(PROGRAM)" simulate config/monte_carlo.toml --out "$(OUT)/monte_carlo" --timings

# The pages go without their links to figures and tables, since those files stay out of the repository.
reports: build ## Renew the real reports under docs/reports from the files in DATA (needs Chromium)
	set -e; for study in stations seasons; do \
	  "$(PROGRAM)" run config/$$study.toml --data "$(DATA)" --out "$(OUT)/$$study"; \
	  sed -E 's# <span class="files">( ?<a [^>]*>[^<]*</a>)*</span>##g' "$(OUT)/$$study/report.html" >docs/reports/$$study.html; \
	done
	$(CHROMIUM) --headless --no-sandbox --disable-background-networking --hide-scrollbars --window-size=1200,$(FIRST_SCREEN) \
	  --screenshot="$(CURDIR)/docs/reports/stations.png" "file://$(CURDIR)/docs/reports/stations.html"

test: ## Run every test that needs no outside data
	$(CARGO) test $(BUILD)

verify: ## Hold the program to REFERENCE, on the files in DATA, SAMPLES, WORLD and CASES
	@for folder in "$(DATA)" "$(REFERENCE)" "$(SAMPLES)" "$(WORLD)" "$(CASES)"; do \
	  test -d "$$folder" || { echo "No folder $$folder; set DATA, REFERENCE, SAMPLES, WORLD and CASES." >&2; exit 1; }; \
	done
	DATA="$$(cd "$(DATA)" && pwd)" REFERENCE="$$(cd "$(REFERENCE)" && pwd)" SAMPLES="$$(cd "$(SAMPLES)" && pwd)" \
	  WORLD="$$(cd "$(WORLD)" && pwd)" CASES="$$(cd "$(CASES)" && pwd)" \
	  $(CARGO) test $(BUILD) --lib --test verify -- --ignored

bench: shipped wheel $(VENV)/ready ## Time the studies in DATA, large tables, `fit` and the grids (needs Python 3.11)
	"$(VENV)/bin/pip" install --quiet --force-reinstall --no-deps --no-index --find-links "$(DIST)" cropcurve
	"$(VENV)/bin/python" benches/targets.py --program "$(SHIPPED)" --data "$(DATA)" --patterns "$(PATTERNS)" --rounds $(ROUNDS)
	"$(VENV)/bin/python" benches/speed.py --program "$(SHIPPED)" --data "$(DATA)" --rounds $(ROUNDS)
	"$(VENV)/bin/python" benches/panels.py --program "$(SHIPPED)" --rounds $(ROUNDS)
	"$(VENV)/bin/python" benches/long_table.py --program "$(SHIPPED)" --rounds $(ROUNDS)
	"$(VENV)/bin/python" benches/grids.py --program "$(SHIPPED)" --shapes "$(SHAPES)"

$(VENV)/ready: benches/requirements.txt
	$(PYTHON) -m venv "$(VENV)"
	"$(VENV)/bin/pip" install --quiet --requirement benches/requirements.txt
	touch "$@"

coverage: ## Measure how often the intervals hold the true curve, on the exposures in DATA and on synthetic panels
	DATA="$(DATA)" WORLD="$(or $(wildcard $(WORLD)),$(DATA))" $(CARGO) bench --profile release --locked --bench coverage

# Overflows are checked. The parsers have no unsafe code, so no sanitizer is needed, and so no nightly compiler.
fuzz: ## Fuzz each of our own parsers for FUZZ_SECONDS (needs cargo-fuzz and a C++ compiler)
	set -e; cp Cargo.lock fuzz/; for target in $$($(CARGO) fuzz list); do \
	  mkdir -p fuzz/corpus/$$target; \
	  $(CARGO) fuzz run --sanitizer none $$target fuzz/corpus/$$target fuzz/seeds/$$target -- -max_total_time=$(FUZZ_SECONDS) -timeout=10; \
	done

shipped:
	$(CARGO) build --profile $(PROFILE) $(OPTIONS)

dist: shipped ## Write an archive with the program, the configs and the manual into DIST
	set -e; name="cropcurve-$$("$(SHIPPED)" --version | cut -d ' ' -f 2)-$$(uname -s | tr A-Z a-z)-$$(uname -m)"; \
	  rm -rf "$(DIST)/$$name"; mkdir -p "$(DIST)/$$name"; \
	  cp -R "$(SHIPPED)" config docs examples README.md LICENSE "$(DIST)/$$name"; \
	  tar -C "$(DIST)" -czf "$(DIST)/$$name.tar.gz" "$$name"; \
	  rm -rf "$(DIST)/$$name"; echo "Wrote $(DIST)/$$name.tar.gz"

wheel: $(MATURIN) ## Write the Python wheel, which has the command too, into DIST (needs Python 3.11)
	"$(MATURIN)" build --manifest-path python/Cargo.toml --profile $(PROFILE) --out "$(DIST)"

$(MATURIN):
	$(PYTHON) -m venv "$(TARGET)/wheel-venv"
	"$(TARGET)/wheel-venv/bin/pip" install --quiet 'maturin>=1.9.4,<2'

clean: ## Remove the build; data and outputs stay
	$(CARGO) clean

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z]+:.*## / { printf "  make %-12s %s\n", $$1, $$2 }' Makefile
	@echo "Variables: DATA=$(DATA) OUT=$(OUT) MIRROR=URL REFERENCE=DIR DIST=DIR PROFILE=release FEATURES=lapack"
