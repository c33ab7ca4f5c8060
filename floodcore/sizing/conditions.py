"""What flood volumes must meet to hold each storm at each section."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from floodcore.base.arrays import Floats, Mask
from floodcore.base.messages import Message, refusal
from floodcore.base.progress import SILENT, Progress
from floodcore.hydrology.routing import Routing
from floodcore.hydrology.series import Ensemble
from floodcore.river.sections import FlowLimits
from floodcore.sizing.flood_steps import FloodSteps
from floodcore.sizing.network import Network
from floodcore.sizing.network_flows import NetworkFlows
from floodcore.sizing.partial_systems import PartialSystems, SequentPeak

MAX_BYTES = 2 * 1024**3
_TOLERANCE = 1e-8


class Conditions:
    """The storms in which some section floods with no storage, and the tests of their volumes.

    Each section's partial systems are the first test, and the `network` is the second. There is
    no network where the first is enough: with one section and no least release elsewhere.

    `natural` says where each storm floods with no storage and `section_needs` how many km³ must be
    held there, both storm × section. `names` are what people call the storms of a record. Nothing
    here depends on costs or limits on volumes, and nothing changes, so threads may share it.
    """

    def __init__(
        self,
        routing: Routing,
        limits: FlowLimits,
        stores: Mask,
        chunks: Iterable[Ensemble],
        marks: Sequence[int] = (),
    ) -> None:
        """Only the places in `stores` hold water. `marks` are for weekly volumes: see
        FloodSteps."""
        self.limits, self.stores, self.years = limits, stores, 0.0
        self.names: dict[str, str] = {}
        self._numbered = False
        sections = range(len(limits.sections))
        owing = {j for j, least in enumerate(limits.min_release) if least}
        joint = len(owing | set(limits.sections)) > 1 and not marks
        labels: list[str] = []
        kept_flows, by_section, size = [], [], 0
        for chunk in chunks:
            flows, kept = NetworkFlows.of(routing, limits, stores, chunk, whole=bool(marks))
            steps = [FloodSteps.of(flows, c, marks) for c in sections]
            by_section.append([replace(own, storms=own.storms + len(labels)) for own in steps])
            kept_flows += [flows] if joint else []
            labels += [chunk.labels[k] for k in kept]
            self.names |= chunk.peak_names()
            self.years += chunk.years
            self._numbered |= chunk.labels[:1] == ("1",)
            size += joint * flows.natural.nbytes + sum(own.volumes.nbytes for own in steps)
            if size > MAX_BYTES:
                raise refusal(
                    "floods-fill-memory",
                    "The days above the critical flow fill more than {size} GB. Check the critical "
                    "flow and its unit, or use fewer synthetic years.",
                    size=MAX_BYTES // 1024**3,
                )
        self.labels = tuple(labels)
        peaks = [SequentPeak(FloodSteps.joined(own)) for own in zip(*by_section, strict=True)]
        self.natural = np.zeros((len(labels), len(peaks)), dtype=bool)
        self.section_needs = np.zeros(self.natural.shape)
        for c, peak in enumerate(peaks):
            self.natural[peak.flood_steps.storms, c] = True
            self.section_needs[peak.flood_steps.storms, c] = peak.total_need
        self.total_need = self.section_needs.max(axis=1)
        self.scale = _large_storm(self.total_need, flows.capacity.min() * flows.clocks.parts)
        self.tolerance = _TOLERANCE * self.scale
        self.sections = [PartialSystems(peak, self.tolerance) for peak in peaks]
        self.network = Network(NetworkFlows.joined(kept_flows), self.tolerance) if joint else None

    def __len__(self) -> int:
        return len(self.labels)

    def name(self, storm: int) -> str:
        label = self.labels[storm]
        numbered = self._numbered and label.isdecimal()
        return Message("year {label}", label=label) if numbered else self.names.get(label, label)

    def flooded_alone(
        self, volumes: Floats, progress: Progress = SILENT, among: Mask | None = None
    ) -> Mask:
        """Storm × section: the floods that cannot be held even if all others are let through."""
        lost = self.network.uncaught > 0 if self.network else np.zeros_like(self.natural)
        for c, section in enumerate(self.sections):
            lost[section.floods(volumes, None if among is None else among[:, c], progress), c] = (
                True
            )
        return lost

    def flooded(
        self, volumes: Floats, progress: Progress = SILENT, may_lose: Mask | None = None
    ) -> Mask:
        """Storm × section: those that cannot be held along with the sections before them in order.

        Floods outside `may_lose` are known to be held together, and stay held.
        """
        sure = self.flooded_alone(volumes, progress)
        if self.network is None:
            return sure
        may_lose = self.natural if may_lose is None else may_lose & self.natural
        return self.network.flooded(volumes, sure, may_lose, progress)


def _large_storm(needs: Floats, channel_capacity: float) -> float:
    """The size of a large storm, in km³, which sets the precision of the work.

    It is not the largest, so that one spike in the record cannot blur all the other storms, and
    it stays above the round-off of sums of flows.
    """
    if not needs.any():
        return max(channel_capacity, 1e-9)
    large = np.quantile(needs[needs > 0], 0.9, method="lower")
    return float(max(large, 1e-4 * needs.max(), 1e-3 * channel_capacity))
