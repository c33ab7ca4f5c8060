"""How much the readers accept. Every limit is far above real use."""

from floodcore.base.messages import FloodcoreError

MEGABYTE = 2**20

MAX_FILE_MB = 500
MAX_UNPACKED_MB = 500
MAX_FILES = 1_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 2_000
MAX_SERIES = 5_000
MAX_CELLS = 50_000_000
MAX_YEARS = 2_000
MAX_WORKBOOK_SECONDS = 120
MAX_WORKBOOK_MEMORY_MB = 4_000
NOTES_READ = 500


def check(place: str, count: float, limit: int, things: str) -> None:
    """Refuse a count of `things` above its limit."""
    if count > limit:
        raise FloodcoreError(
            f"{place}: {max(count, limit + 1):,.0f} {things} are more than the limit of {limit:,}. "
            "Keep only the sites and years that the study needs, or use a longer time step."
        )
