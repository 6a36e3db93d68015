"""`python -m tools.check_install PYTHON...` installs the last commit as a stranger would.

For each Python it installs a wheel, and the clone by its git URL. Each install is made read-only,
and runs the demo, its pages and the real night from elsewhere. Root runs them as `nobody`, who
must be able to read that Python. It also asks the index for every dependency's 64-bit ARM wheel.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import urllib.request
from pathlib import Path
from typing import Any

_ROOT = Path(__file__).parents[1]
_NIGHT = Path(os.environ.get("METEORNET_DATA") or _ROOT.parent / "shared" / "data") / "night"
_PINNED = f"--constraint={_ROOT / 'constraints.txt'}"
# Raspberry Pi OS 12 has glibc 2.36.
_ARM = [
    f"--platform=manylinux{tag}_aarch64" for tag in ("2014", *(f"_2_{n}" for n in range(17, 37)))
]
_COMPILING = "Compiling for this machine"


def main(pythons: list[str]) -> None:
    for python in pythons:
        with tempfile.TemporaryDirectory() as name:
            (scratch := Path(name)).chmod(0o755)
            _run("git", "clone", _ROOT, clone := scratch / "clone")
            _run(python, "-m", "venv", builder := scratch / "builder")
            _run(builder / "bin/pip", "wheel", "--no-deps", "--wheel-dir", scratch, clone)
            [wheel] = scratch.glob("*.whl")
            arm = *_ARM, "--only-binary=:all:", f"--dest={scratch}/arm"
            _run(builder / "bin/pip", "download", *arm, _PINNED, f"{wheel}[dask]")
            print(f"{python}: {len([*scratch.glob('arm/*.whl')]) - 1} ARM wheels, and none missing")
            for kind, source in ("wheel", wheel), ("git", f"git+{clone.as_uri()}"):
                _run(python, "-m", "venv", venv := scratch / kind)
                _run(venv / "bin/pip", "install", _PINNED, source)
                _run("chmod", "-R", "a+rX,a-w", venv)
                print(f"{python}, {kind}: {_use(venv / 'bin/meteornet', scratch / f'{kind} é')}")
                _run("chmod", "-R", "u+w", venv)


def _use(meteornet: Path, home: Path) -> str:
    home.mkdir()
    user: dict[str, Any] = {"cwd": home, "env": {"HOME": str(home), "PATH": os.defpath}}
    if os.geteuid() == 0:
        shutil.chown(home, "nobody")
        user |= {"user": "nobody", "group": "nogroup", "extra_groups": []}
    first, second = (_run(meteornet, "demo", "--no-serve", **user) for _ in range(2))
    if (first.count(_COMPILING), second.count(_COMPILING)) != (1, 0):
        sys.exit(f"The compile should be announced in the first demo alone:\n{first}\n{second}")
    pages = _browse(meteornet, "central", "demo/central", user)
    pages += _browse(meteornet, "station", "demo/stations/SIM001", user)
    night = "no real night, for want of METEORNET_DATA"
    if _NIGHT.is_dir():
        shutil.copytree(_NIGHT, home / "night")
        night = _run(meteornet, "run", "night", "--dir", "network", "--no-serve", **user).strip()
    return f"the demo, {pages} pages and files.\n{night}"


def _browse(meteornet: Path, end: str, folder: str, user: dict[str, Any]) -> int:
    """Fetch the home page and all that it refers to, and count them."""
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    command = [str(meteornet), end, "serve", folder, "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **user) as server:
        try:
            lines = server.stdout or ()
            url = next(hit[0] for line in lines if (hit := re.search(r"http://[\d.:]+", line)))
            paths = set(re.findall(r'(?:href|src)="(/[^"#]*)', opener.open(url).read().decode()))
            for path in paths:
                opener.open(url + path.replace("&amp;", "&")).read()
        finally:
            server.terminate()
    return len(paths)


def _run(*words: str | Path, **options: Any) -> str:
    done = subprocess.run(words, capture_output=True, text=True, check=False, **options)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, words))} failed:\n{done.stdout}{done.stderr}")
    return str(done.stdout + done.stderr)


if __name__ == "__main__":
    main(sys.argv[1:] or [sys.executable])
