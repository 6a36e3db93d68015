"""UK0006's collecting areas against those that RMS worked out."""

import json

import numpy as np

from central.flux.areas import Field
from schemas.coarse_mask import coarse_mask, mask_cells
from schemas.formats.mask import read_mask
from schemas.formats.platepar import read_platepar
from sky.times import from_iso


def area_ratios(folder):
    """Ours over RMS's, for each height from 60 to 130 km."""
    night = folder / "UK0006_20220914_185543_087124"
    plate = read_platepar(night / "platepar_cmn2010.cal").in_era("A").plate
    sky = mask_cells(coarse_mask(read_mask(night / "mask.bmp", plate.size)))
    field = Field(plate, from_iso("2022-09-14T21:00"), 25.0, sky)
    theirs = json.loads(next(night.glob("flux_col_areas_*.json")).read_text())
    del theirs["-1"]
    return np.array(
        [
            field.areas_km2(float(height_m) / 1000)[field.above(20)].sum()
            / sum(cell[0] / 1e6 for cell in cells.values())
            for height_m, cells in theirs.items()
        ]
    )
