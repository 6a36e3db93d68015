PYTHON ?= python3
BIN := .venv/bin

.PHONY: setup demo test test-programs lint benchmark

setup: .venv/installed
	@tools/system-packages rsync:rsync ssh:openssh-client

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "meteornet needs Python 3.11 or newer: make PYTHON=python3.11")'
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || tools/system-packages :python3-venv
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	@touch $@

.venv/test-tools: .venv/installed
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[test]'
	@touch $@

demo: setup
	$(BIN)/meteornet demo

lint: .venv/test-tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy

test-programs:
	@tools/system-packages rsync:rsync ssh:openssh-client chromium:chromium sshd:openssh-server \
		:python3-gi :gir1.2-gst-rtsp-server-1.0 :gstreamer1.0-plugins-good :gstreamer1.0-plugins-bad

# Debian's packages install while Python's do.
test: $(BIN)/pip
	@$(MAKE) --no-print-directory --jobs 2 test-programs lint
	$(BIN)/pytest -n 2 --dist loadfile

benchmark: setup
	$(BIN)/python -m benchmarks
