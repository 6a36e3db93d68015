import subprocess
import textwrap

import pytest
from click.testing import CliRunner

import meteornet
from meteornet.cli import main
from tests.commands import meteornet as command


def keygen(*arguments):
    return subprocess.check_output(["ssh-keygen", *arguments], text=True)


def fingerprint_of(path):
    return keygen("-lf", path).split()[1]


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    kinds = {"a": "ed25519", "b": "ecdsa", "rsa": "rsa", "ssh_host_ed25519_key": "ed25519"}
    for name, kind in kinds.items():
        keygen("-q", "-t", kind, "-N", "", "-C", "Zoë's Pi", "-f", folder / name)
    return folder


@pytest.fixture
def central(tmp_path):
    meteornet.init_central(tmp_path / "central")
    return tmp_path / "central"


@pytest.fixture
def register(central, keys):
    return lambda code, key, **options: meteornet.register_station(
        central, code, key, host_keys=keys, **options
    )


def test_register_prints_only_the_line_on_standard_output(central, keys):
    result = command("central", "register", central, "UK0006", keys / "a.pub", "--host-keys", keys)
    [line] = result.stdout.splitlines()
    assert line.startswith('restrict,command="rrsync')
    assert f'{central.resolve()}/inbox/UK0006" ssh-ed25519 ' in line
    assert (central / "inbox" / "UK0006").is_dir()
    assert fingerprint_of(keys / "ssh_host_ed25519_key.pub") in result.stderr
    assert command("central", "keys", central).stdout == result.stdout
    [camera] = meteornet.list_cameras(central)
    assert (camera.standing, camera.fingerprint) == ("waiting", fingerprint_of(keys / "a.pub"))


@pytest.mark.parametrize("name", ["a", "b", "rsa"])
def test_a_key_is_found_however_it_was_sent(register, keys, tmp_path, name):
    path = keys / f"{name}.pub"
    text, wanted = path.read_text(), fingerprint_of(path)
    quoted = "\r\n".join(f"> > {line}" for line in textwrap.wrap(text, 40))
    (tmp_path / "key.txt").write_text(text, encoding="utf-16")
    forms = [
        text,
        f"“{text.strip()}”",
        f"Hello,\r\nhere it is:\r\n{quoted}\r\nClear skies\r\n{text}",
        f"Hello,\r\n{quoted}\r\nClear skies",
        keygen("-e", "-f", path),
        text.split()[1],
        register("UK0006", path).key.line,
        str(tmp_path / "key.txt"),
    ]
    assert {register("UK0006", form).key.fingerprint for form in forms} == {wanted}


def test_a_key_can_be_piped_or_pasted_without_quotes(central, keys):
    start = ["central", "register", str(central), "UK0006", "--host-keys", str(central)]
    text = (keys / "rsa.pub").read_text()
    piped = CliRunner().invoke(main, [*start, "-"], input=text.encode("utf-16"))
    assert text.split()[1] in piped.stdout
    assert "shows none" in piped.stderr
    assert command(*start, *text.split()).stdout == piped.stdout
    assert command(*start, keygen("-e", "-f", keys / "rsa.pub")).stdout == piped.stdout


def test_what_is_no_single_public_key_is_refused(register, central, keys):
    text = (keys / "a.pub").read_text()
    causes = {
        keys / "a": "private key",
        (keys / "a").read_text(): "private key",
        text[:60]: "cut short",
        text + (keys / "b.pub").read_text(): "2 public keys",
        "missing.pub": "missing.pub: no such file",
        "\n": "not an OpenSSH public key",
    }
    for source, cause in causes.items():
        with pytest.raises(meteornet.MeteornetError, match=cause):
            register("UK0006", source)
    assert list((central / "inbox").iterdir()) == []


@pytest.mark.parametrize(
    ("code", "name", "cause"),
    [
        ("UK0007", "a", "the key of UK0006"),
        ("uk0006", "b", "letter case"),
        ("UK0006", "b", "--replace"),
        ("../UK0007", "b", "not a station code"),
    ],
)
def test_a_clash_changes_nothing(register, central, keys, code, name, cause):
    first = register("UK0006", keys / "a.pub")
    with pytest.raises(meteornet.MeteornetError, match=cause):
        register(code, keys / f"{name}.pub")
    assert meteornet.station_keys(central) == [first.key]
    assert [path.name for path in (central / "inbox").iterdir()] == ["UK0006"]


def test_a_key_can_be_replaced_and_revoked(register, central, keys):
    first = register("UK0006", keys / "a.pub")
    second = register("UK0006", keys / "b.pub", replace=True)
    assert (second.replaced, meteornet.station_keys(central)) == (first.key, [second.key])
    assert second.key.line in command("central", "revoke", central, "UK0006").stderr
    assert meteornet.station_keys(central) == []
    assert "has no key" in command("central", "revoke", central, "UK0006", status=1).stderr


def test_a_mistyped_code_can_be_put_right(register, central, keys):
    register("uk0006", keys / "a.pub")
    said = command("central", "admit", central, "uk0006", "UK006").stderr
    assert "UK006 has no key" in said and "uk0006" not in said
    meteornet.run_central(central)
    for code in "uk0006", "UK006":
        command("central", "revoke", central, code)
    register("UK0006", keys / "a.pub")
    assert [(c.code, c.standing) for c in meteornet.list_cameras(central)] == [
        ("UK0006", "waiting")
    ]


def test_revoking_keeps_a_batch_that_waits(register, central, keys):
    register("UK0006", keys / "a.pub")
    meteornet.admit_cameras(central, "UK0006")
    (batch := central / "inbox" / "UK0006" / "a.batch").touch()
    meteornet.revoke_key(central, "UK0006")
    assert batch.exists() and meteornet.list_cameras(central)[0].standing == "admitted"
