"""What the schematic shows of a design."""

from floodcore.presentation.display import Display, percent
from floodcore.study.design import Design


def shares_and_captions(design: Design, show: Display) -> tuple[dict[str, float], dict[str, str]]:
    """Each reservoir's share of the flood space, and the words that go under its name."""
    total = design.total_km3 or 1
    shares = {name: volume / total for name, volume in design.volumes_km3.items()}
    captions = {
        name: f"{show.volume.text(volume, 3)} · {percent(shares[name], 2)}" if volume else "none"
        for name, volume in design.volumes_km3.items()
    }
    return shares, captions
