"""Which meteor each simulated detection shows, and groups of detections beside that truth."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from central.correlation.tracks import Track
from meteornet.simulator.cameras import SimulatedCamera
from meteornet.simulator.detections import CameraNight
from meteornet.simulator.meteors import Meteor
from schemas.records import Block
from sky.geodesy import geodetic
from sky.vectors import Array, cross, length, normalise

# The limits of Vida et al. (2021), section 2.7. They are not read from the correlator's settings.
_WINDOW_S, _CONVERGENCE_DEG = 10.0, 3.0
_BASELINE_KM, _SPEED_KMS = (5, 600), (3, 73)
_BEGIN_KM, _END_KM = (50, 150), (20, 130)


@dataclass
class Origins:
    """The name of each detection's meteor, or None for a false detection.

    A meteor is `solvable` if two cameras detected it, and its true path and their true sites and
    clocks are within the paper's limits. Add those of another piece with `update`.
    """

    meteor_of: dict[str, str | None] = field(default_factory=dict)
    solvable: set[str] = field(default_factory=set)

    def update(self, other: "Origins") -> None:
        self.meteor_of |= other.meteor_of
        self.solvable |= other.solvable


@dataclass(frozen=True)
class GroupScore:
    """A group stands for the meteor that most of its cameras saw, and is `false` if no two saw one.

    `found` counts the solvable meteors that have a group, and `doubled` each further group of a
    meteor. A `mixed` group stands for a meteor, but also holds a detection of something else.
    """

    solvable: int
    found: int
    groups: int
    false: int
    doubled: int
    mixed: int


def origins_of(nights: Iterable[CameraNight], meteors: Sequence[Meteor], prefix: str) -> Origins:
    origins = Origins()
    times_s: dict[int, dict[SimulatedCamera, list[float]]] = defaultdict(lambda: defaultdict(list))
    for night in nights:
        for block in night.blocks:
            for detection in block.detections:
                index = night.origins[name := block.detection_id(detection)]
                origins.meteor_of[name] = None if index is None else f"{prefix}_{index}"
                if index is not None:
                    times_s[index][night.camera] += block.times_s(detection.points).tolist()
    for index, views in times_s.items():
        if len(views) > 1 and _solvable(meteors[index], views):
            origins.solvable.add(f"{prefix}_{index}")
    return origins


def _solvable(meteor: Meteor, views: dict[SimulatedCamera, list[float]]) -> bool:
    stamps_s = np.array([(min(times_s), max(times_s)) for times_s in views.values()])
    true_s = stamps_s - np.array([[camera.clock_s] for camera in views])
    begins, ends = meteor.at(true_s[:, 0]), meteor.at(true_s[:, 1])
    begin_m, end_m = begins[:, :3], ends[:, :3]
    possible = (
        _within(geodetic(begin_m)[2] / 1000, _BEGIN_KM)
        & _within(geodetic(end_m)[2] / 1000, _END_KM)
        & _within((begins[:, 4] + ends[:, 4]) / 2, _SPEED_KMS)
    )
    sites_m, middles_s = np.array([camera.position_m for camera in views]), stamps_s.mean(axis=1)
    poles = normalise(cross(begin_m - sites_m, end_m - sites_m))
    pairs = (
        (possible & possible[:, None])
        & (abs(middles_s - middles_s[:, None]) <= _WINDOW_S)
        & _within(length(sites_m - sites_m[:, None]) / 1000, _BASELINE_KM)
        & (abs(poles @ poles.T) <= np.cos(np.radians(_CONVERGENCE_DEG)))
    )
    return bool(pairs.any())


def _within(values: Array, limits: tuple[float, float]) -> Array:
    return (limits[0] <= values) & (values <= limits[1])


def tracks_of(blocks: Iterable[Block]) -> list[Track]:
    """What the correlator would be given if these blocks were stored and their cameras admitted."""
    return [
        Track(
            (block.detection_id(found),),
            block.station,
            block.calibration.plate,
            block.start_s,
            block.fps,
            block.frames,
            found.points,
            manual=found.kind == "manual",
        )
        for block in blocks
        if block.calibration
        for found in block.detections
    ]


def score_groups(groups: Iterable[Sequence[str]], origins: Origins) -> GroupScore:
    """Each group is a list of detection ids."""
    claims = Counter[str]()
    false = mixed = 0
    for group in groups:
        # An id is the camera's code and four more parts.
        views = {(origins.meteor_of[each], each.rsplit("_", 4)[0]) for each in group}
        cameras = Counter(meteor for meteor, _ in views if meteor)
        best = max(sorted(cameras), key=cameras.__getitem__, default="")
        if cameras[best] < 2:
            false += 1
        else:
            claims[best] += 1
            mixed += cameras[best] < len(views)
    found, doubled = len(origins.solvable & claims.keys()), claims.total() - len(claims)
    return GroupScore(len(origins.solvable), found, claims.total() + false, false, doubled, mixed)
