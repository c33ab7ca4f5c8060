"""What protecting each section costs: the design again, with that section's limit dropped."""

from dataclasses import dataclass

from floodcore.analysis.basin import Basin
from floodcore.analysis.cache import Cache
from floodcore.analysis.levees import design_at
from floodcore.analysis.results import Results
from floodcore.base.messages import Message
from floodcore.base.progress import SILENT, Progress

# In m³/s. No river reaches it, and the section keeps its place in the order of protection.
_NO_LIMIT = 1e9


@dataclass(frozen=True)
class Saving:
    """It is `proven` if both designs are. Sections share space, so savings do not add up."""

    cost: float
    proven: bool


def protection_costs(
    results: Results, *, progress: Progress = SILENT, cache: Cache | None = None
) -> dict[str, Saving]:
    results.check_ideal()
    basin = Basin.of(results.study, cache)
    design, sections = results.design, basin.flow_limits.sections

    def saving(done: int, place: int) -> Saving:
        share = 1 / len(sections)
        part = progress.part(
            done * share, (done + 1) * share, Message("Solving without each section")
        )
        without = design_at(basin, place, _NO_LIMIT, share, part)
        if without.cost is None:
            return Saving(0.0, False)
        saved, proven = design.cost - without.cost, design.proven_optimal and not without.gap
        return Saving(saved if saved > 1e-6 * design.cost else 0.0, proven)

    return basin.cache.get(
        "protection",
        results,
        lambda: {basin.system.names[j]: saving(k, j) for k, j in enumerate(sections)},
        keep=1,
    )
