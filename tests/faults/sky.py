"""The FF files of a fault run: three cameras that watch the same meteors in a few short spells."""

from dataclasses import replace

from meteornet.simulator import earth
from meteornet.simulator.cameras import Sensor
from meteornet.simulator.demo_night import CENTRE, SPELLS_S
from meteornet.simulator.images import quick_ff
from meteornet.simulator.networks import facing, random_camera
from meteornet.simulator.nuisances import VISITORS
from meteornet.simulator.scene import Scene
from meteornet.simulator.streams import GEMINIDS, one_meteor
from schemas.formats.ff import write_ff

_BLOCK_S = 10.24
_SPELL_BLOCKS = 4
# The second meteor runs from one block into the next, and so does each camera's visitor.
_METEORS_S = (3.0, 2 * _BLOCK_S - 0.25)
_VISITOR_S = _BLOCK_S - 2


def _camera(number):
    site = earth.site_near(CENTRE, 10 + 120 * number, 70, 200.0)
    return replace(facing(random_camera(number + 1, 3.6, site), CENTRE), sensor=Sensor(640, 360))


CAMERAS = {camera.code: camera for camera in map(_camera, range(3))}


def film(folder, spells):
    """Write `folder/<code>/<spell>/FF...`."""
    rng, visitors = earth.generator("faults"), list(VISITORS.values())
    for spell, start_s in enumerate(SPELLS_S[:spells]):
        meteors = [one_meteor(GEMINIDS, CENTRE, 10, start_s + s, -1.0, rng) for s in _METEORS_S]
        for number, camera in enumerate(CAMERAS.values()):
            visitor = visitors[(number + spell) % 3](camera, start_s + _VISITOR_S, rng)
            for block in range(_SPELL_BLOCKS):
                ff = quick_ff(Scene((*meteors, visitor)), camera, start_s + block * _BLOCK_S)
                write_ff(folder / camera.code / str(spell), ff)
