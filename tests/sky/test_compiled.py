import sys
from importlib import import_module

import numba
import pytest

KERNEL = "from sky.compiled import compiled\n{}\n@compiled\ndef {}():\n    return {}\n"


@pytest.fixture
def started(tmp_path, monkeypatch):
    """Imports, as a new process would, a kernel that calls one in another file."""
    code = tmp_path / "code"
    code.mkdir()
    (code / "caller.py").write_text(KERNEL.format("from callee import inner", "outer", "inner()"))
    monkeypatch.syspath_prepend(code)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))

    def start(value):
        (code / "callee.py").write_text(KERNEL.format("", "inner", value))
        outer = import_module("caller").outer
        answer = outer()
        del sys.modules["caller"], sys.modules["callee"]
        return answer, "loaded" if outer.stats.cache_hits else "compiled"

    return start


def test_code_is_compiled_once_and_again_when_what_it_calls_has_changed(started, tmp_path):
    assert [started(n) for n in (1, 1, 2)] == [(1, "compiled"), (1, "loaded"), (2, "compiled")]
    assert sorted(path.name for path in tmp_path.glob("code/*")) == ["callee.py", "caller.py"]


def test_it_runs_with_nowhere_to_keep_the_code(started, tmp_path):
    (tmp_path / "cache").touch()
    assert [started(1), started(1)] == [(1, "compiled")] * 2
