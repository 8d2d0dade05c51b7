# `make help` lists the targets and the variables.

CARGO ?= cargo
PYTHON ?= python3
DATA ?= data
OUT ?= output
REFERENCE ?= $(DATA)/../reference
SAMPLES ?= $(REFERENCE)/../samples
MIRROR ?=
FEATURES ?=

TARGET := $(or $(CARGO_TARGET_DIR),target)
PROGRAM ?= $(TARGET)/release/cropcurve
BUILD := --release --locked $(if $(FEATURES),--features $(FEATURES))
STUDIES := paper stations wheat
VENV := $(TARGET)/bench-venv

.PHONY: all build demo $(STUDIES) simulations test verify bench coverage clean help
.NOTPARALLEL:

# A study is skipped only if absent inputs are all that is wrong with it; any other problem is an error.
all: demo ## Build, then run each study whose inputs are present; the demo always is
	@for study in $(STUDIES); do \
	  if problems=$$("$(PROGRAM)" check config/$$study.toml --data "$(DATA)" 2>&1) || \
	     printf '%s\n' "$$problems" | grep -qv -e 'not found' -e 'problems:$$'; then \
	    "$(PROGRAM)" run config/$$study.toml --data "$(DATA)" --out "$(OUT)/$$study" || exit 1; \
	  else \
	    echo "Skipped $$study: its inputs are not all in $(DATA). \`make $$study\` fetches them and runs it."; \
	  fi; \
	done

build: ## Build the program
	$(CARGO) build $(BUILD)

demo: build ## Run the synthetic demo, which needs no file
	"$(PROGRAM)" run config/demo.toml --out "$(OUT)/demo"

paper: ## Fetch Schlenker's archive if need be, and reproduce the paper's application
stations: ## The same from NOAA's stations and NASS's yields
wheat: ## Winter wheat, from the same sources
$(STUDIES): build
	"$(PROGRAM)" fetch config/$@.toml --data "$(DATA)" $(if $(MIRROR),--mirror "$(MIRROR)")
	"$(PROGRAM)" run config/$@.toml --data "$(DATA)" --out "$(OUT)/$@"

simulations: build ## Run the paper's Monte Carlo
	"$(PROGRAM)" simulate config/monte_carlo.toml --out "$(OUT)/monte_carlo" --timings

test: ## Run every test that needs no outside data
	$(CARGO) test $(BUILD)

verify: ## Hold the program to REFERENCE, on the real files in DATA and SAMPLES
	@for folder in "$(DATA)" "$(REFERENCE)" "$(SAMPLES)"; do \
	  test -d "$$folder" || { echo "No folder $$folder; set DATA, REFERENCE and SAMPLES." >&2; exit 1; }; \
	done
	DATA="$$(cd "$(DATA)" && pwd)" REFERENCE="$$(cd "$(REFERENCE)" && pwd)" SAMPLES="$$(cd "$(SAMPLES)" && pwd)" \
	  $(CARGO) test $(BUILD) --lib --test verify -- --ignored

bench: build $(VENV)/ready ## Time the stations study in DATA beside a Python peer, and `fit` (needs Python 3.11)
	"$(VENV)/bin/python" benches/speed.py --program "$(PROGRAM)" --data "$(DATA)"

$(VENV)/ready: benches/requirements.txt
	$(PYTHON) -m venv "$(VENV)"
	"$(VENV)/bin/pip" install --quiet --requirement benches/requirements.txt
	touch "$@"

coverage: ## Measure the test's size and the bands' coverage on synthetic panels
	$(CARGO) bench --profile release --locked --bench coverage

clean: ## Remove the build; data and outputs stay
	$(CARGO) clean

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z]+:.*## / { printf "  make %-12s %s\n", $$1, $$2 }' Makefile
	@echo "Variables: DATA=$(DATA) OUT=$(OUT) MIRROR=URL REFERENCE=DIR SAMPLES=DIR FEATURES=lapack"
