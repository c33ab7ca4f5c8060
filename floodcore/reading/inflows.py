"""Every series in a planner's files: the reader's four stages, run in order."""

from collections.abc import Sequence

from floodcore.base.messages import Message, Notice, refusal
from floodcore.reading import limits
from floodcore.reading.bytes.containers import read_upload
from floodcore.reading.series.blocks import ReadTable, read_grid
from floodcore.reading.series.gaps import filled
from floodcore.reading.series.joining import join
from floodcore.study.sources import Inflows, Upload


@limits.within_memory()
def read_inflows(uploads: Sequence[Upload], fill_gaps: int = 0) -> Inflows:
    """Every series in these files, in m³/s and joined by date.

    `fill_gaps` is the longest gap to fill, in steps. A file that can be read in several ways
    raises a `Question`.
    """
    if not uploads:
        raise refusal("no-inflow-file", "There is no inflow file. Give at least one.")
    if fill_gaps < 0:
        raise refusal("negative-gap", "The longest gap to fill must be zero or more steps.")
    limits.check(Message("The inflows"), len(uploads), limits.MAX_FILES, "files")
    tables: list[ReadTable] = []
    notices: list[Notice] = []
    for upload in uploads:
        found, noted = read_upload(upload, read_grid, several=True)
        tables += [table for grid in found for table in grid]
        notices += noted
    data, readings = join(tables, notices)
    notices += [notice for _, blocks in tables for notice in blocks[0].source.notices]
    areas = {upload.name: upload.options.area_km2 for upload in uploads}
    depths = [(areas[r.upload], name) for r in readings if "mm" in r.flow_unit for name in r.series]
    if len(dict(depths)) < len({name for _, name in depths}):
        text = Message(
            "One area serves for several of {names:list}. If their catchments differ, give each in "
            "a file of its own, with its own area.",
            "shared-area",
            names=[name for _, name in depths],
        )
        notices.append(Notice(text, warning=True))
    if fill_gaps:
        data = filled(data, fill_gaps, notices)
    return Inflows(data, tuple(uploads), readings, tuple(dict.fromkeys(notices)))
