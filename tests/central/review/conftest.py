import copy
import shutil

import pytest

from tests.central.networks import Network
from tests.scenes import NORTH, WEST


@pytest.fixture(scope="session")
def empty_network(tmp_path_factory):
    network = Network(tmp_path_factory.mktemp("empty"))
    for eye in WEST, NORTH:
        network.send(eye, [])
    return network


@pytest.fixture
def whole_network(empty_network, tmp_path):
    network = copy.copy(empty_network)
    network.folder = shutil.copytree(empty_network.folder, tmp_path / "network")
    network.central = network.folder / "central"
    return network


@pytest.fixture
def network(whole_network, monkeypatch):
    """Its runs end with the publishing, which halves their cost."""
    monkeypatch.setattr("central.job.update_science", lambda *_: None)
    return whole_network
