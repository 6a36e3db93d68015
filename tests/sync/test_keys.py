import subprocess
from pathlib import Path

import pytest

from sync.keys import authorized_keys_line, fingerprint
from tests.sshd import new_key


@pytest.mark.parametrize("kind", [["ed25519"], ["ecdsa"], ["rsa", "-b", "2048"]])
def test_fingerprints_are_openssh_s(tmp_path, kind):
    key = new_key(tmp_path / "key", *kind)
    listing = subprocess.check_output(["ssh-keygen", "-l", "-f", tmp_path / "key"], text=True)
    assert fingerprint(key) == fingerprint(f"\ufeff {key.strip()}\r\n") == listing.split()[1]


def test_only_one_sound_public_key_makes_a_line(tmp_path):
    key = new_key(tmp_path / "key")
    kind, content, *_ = key.split()
    line = f'restrict,command="rrsync -munge -no-del /in" {kind} {content}'
    assert authorized_keys_line(key, Path("/in")) == line
    weak, private = new_key(tmp_path / "weak", "rsa", "-b", "1024"), (tmp_path / "key").read_text()
    for bad in "", key + key, line, f"{kind} {content[:-4]}", f"ssh-rsa {content}", weak, private:
        with pytest.raises(ValueError, match="key"):
            authorized_keys_line(bad, Path("/in"))
    with pytest.raises(ValueError, match="path"):
        authorized_keys_line(key, Path("/a\nb"))
