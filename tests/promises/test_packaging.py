"""An install holds all that a checkout does. `tools/check_install.py` tries real ones."""

import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[2]
SETUP = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]


def test_each_file_of_each_package_is_shipped():
    shipped = "*.py", *SETUP["package-data"]["*"]
    packages = [name.rstrip("*") for name in SETUP["packages"]["find"]["include"]]
    files = [path for name in packages for path in (ROOT / name).rglob("[!.]*.*")]
    files = [path for path in files if "__pycache__" not in path.parts]
    assert len(files) > 100
    assert [path for path in files if not any(map(path.match, shipped))] == []


def test_ctrl_c_while_loading_leaves_no_traceback():
    script = """
import sys
from meteornet.__main__ import run

class Interrupted:
    def find_spec(self, *_):
        raise KeyboardInterrupt

sys.meta_path.insert(0, Interrupted())
run()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT)
    assert (done.returncode, done.stderr.strip()) == (1, "Aborted!")
