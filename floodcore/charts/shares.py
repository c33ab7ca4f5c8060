"""What the schematic shows of a design."""

from floodcore.analysis.risk import Risk
from floodcore.base.messages import Message
from floodcore.study.design import Design


def shares_and_captions(
    design: Design, risk: Risk | None = None
) -> tuple[dict[str, float], dict[str, str], dict[str, bool]]:
    """Each reservoir's share of the flood space, the words that go under its name, and whether
    each section keeps its risk."""
    total = design.total_km3 or 1
    shares = {name: volume / total for name, volume in design.volumes_km3.items()}
    captions: dict[str, str] = {
        name: Message("{space:space.3} · {share:percent.2}", space=volume, share=shares[name])
        if volume
        else Message("none")
        for name, volume in design.volumes_km3.items()
    }
    kept = (
        {name: name not in risk.too_high for name in risk.return_periods}
        if risk and risk.fresh
        else {}
    )
    return shares, captions, kept
