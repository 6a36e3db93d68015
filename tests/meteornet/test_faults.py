import pytest

from tests.faults.checks import failures
from tests.faults.network import Network
from tests.faults.rounds import KINDS
from tests.faults.rows import rows_of
from tests.faults.run import fault_run


@pytest.fixture(scope="module")
def short_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("faults")
    return folder, fault_run(folder, faults=100, seed=1, spells=2)


def test_after_faults_of_every_kind_central_has_the_rows_of_a_clean_run(short_run):
    _, report = short_run
    assert report["failures"] == []
    assert report["faults"].keys() == KINDS
    assert report["pruned"].keys() >= {"images of empty sky", "images with detections"}
    assert report["rows"]["central.db blocks"] == 24
    assert report["rows"]["public.db trajectories"] == 4


def test_the_check_sees_a_spell_that_was_lost_with_its_card(short_run, tmp_path):
    folder, _ = short_run
    network = Network(tmp_path, folder / "sky")
    network.process("XX0002")
    network.image_card("XX0002", files=network.unmeasured("XX0002"))
    found = failures(network, rows_of(folder / "clean/central/meteornet"))
    lost = [line for line in found if line.startswith("central.db blocks")]
    assert len(lost) == 4
    assert lost[0] == "central.db blocks: XX0002_20241213_221000_000 is missing"
    assert any(line.startswith("public.db trajectories") for line in found)
