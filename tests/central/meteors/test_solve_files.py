import shutil

import pytest

from central.meteors.solve_files import solve_files
from central.meteors.trajectory import UnsolvableError
from tests.central.falls import ecsv_file
from tests.scenes import NORTH, WEST, Truth


def test_a_copy_of_a_file_is_not_another_camera(tmp_path):
    files = [ecsv_file(tmp_path / f"{e.code}.ecsv", e.observe(Truth())) for e in (WEST, NORTH)]
    copy = shutil.copy(files[0], tmp_path / "XX0001 (1).ecsv")
    assert solve_files(tmp_path).values() == solve_files(files).values()
    with pytest.raises(UnsolvableError, match="it takes two cameras"):
        solve_files([files[0], copy])
