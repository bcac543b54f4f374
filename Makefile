# Each target installs what it needs into .venv. Pass options in ARGS, as in: make run ARGS="--port 8001"

BIN := .venv/bin
PYTHON ?= python3 python3.11 python3.12 python3.13 python3.14 python3.15
PIP_INSTALL := $(BIN)/python -m pip install --disable-pip-version-check -c constraints.txt

.PHONY: run test lint soak bench
.NOTPARALLEL:

run: .venv/.installed
	@exec $(BIN)/exchange serve --demo $(ARGS)

test: .venv/.installed-dev
	$(BIN)/pytest -n 3 --dist worksteal $(ARGS)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

soak: .venv/.installed-dev
	SOAK=1 $(BIN)/pytest -s tests/soak

bench: .venv/.installed-dev
	$(BIN)/python -m benchmarks $(ARGS)

# A stamp is written last, so an install that was cut short is tried again.
.venv/.installed: pyproject.toml constraints.txt
	@$(call install,.)
	@touch $@

.venv/.installed-dev: pyproject.toml constraints.txt
	@$(call install,.[dev])
	@echo "Installing QuickFIX, for the tests of FIX ..."
	@$(PIP_INSTALL) --only-binary :all: quickfix-py >/dev/null 2>&1 || \
	  echo "Found no wheel of quickfix-py for this system. The tests that need QuickFIX will be skipped."
	@touch $@ .venv/.installed

# An interrupted pip can leave half a package that it takes for a whole one, so the next run writes over them all.
define install
$(BIN)/python -m pip --version >/dev/null 2>&1 || { $(create_venv); }; \
echo "Installing into .venv. The first time, this takes a minute or two."; \
if [ -e .venv/.installing ]; then again=--ignore-installed; else again=; fi; \
touch .venv/.installing || exit; \
trap 'exit 130' INT TERM HUP; \
$(PIP_INSTALL) $$again -e '$(1)'; \
status=$$?; \
[ $$status -gt 128 ] || rm -f .venv/.installing; \
exit $$status
endef

define create_venv
found=; \
problem="Python 3.11 or newer is needed. Install it, or name it: make PYTHON=/path/to/python"; \
for python in $(PYTHON); do \
  "$$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null || continue; \
  "$$python" -c 'import ensurepip, venv' 2>/dev/null && found=$$python && break; \
  problem="$$python lacks its venv module. On Debian or Ubuntu: sudo apt-get install python3-venv"; \
done; \
[ -n "$$found" ] || { echo "$$problem" >&2; exit 1; }; \
echo "Making .venv with $$("$$found" --version) ..."; \
"$$found" -m venv --clear .venv || exit
endef
