PYTHON ?= python3
BIN := .venv/bin

.PHONY: setup demo test lint benchmark

setup: .venv/installed
	@tools/system-packages rsync:rsync ssh:openssh-client

.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "meteornet needs Python 3.11 or newer: make PYTHON=python3.11")'
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || tools/system-packages :python3-venv
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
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

test: setup lint
	@tools/system-packages chromium:chromium sshd:openssh-server
	@tools/system-packages :python3-gi :gir1.2-gst-rtsp-server-1.0 :gstreamer1.0-plugins-good :gstreamer1.0-plugins-bad
	$(BIN)/pytest -n 2

benchmark: setup
	$(BIN)/python -m benchmarks
