"""Small uploads for the readers' tests."""

import io
import textwrap
import zipfile
from datetime import date

import numpy as np
import pytest
import xlsxwriter

from floodcore.base.messages import FloodcoreError, Message, code_of
from floodcore.base.units import FLOW
from floodcore.reading.inflows import read_inflows
from floodcore.study.sources import ReadOptions, Upload

CFS = FLOW["cfs"]


def upload(content, name="flows.csv", **options):
    if isinstance(content, str):
        content = textwrap.dedent(content).lstrip("\n").encode()
    return Upload(name, content, ReadOptions(**options))


def read(content, name="flows.csv", **options):
    return read_inflows([upload(content, name, **options)])


def refusal(content, name="flows.csv", **options):
    with pytest.raises(FloodcoreError) as caught:
        read(content, name, **options)
    return caught.value


def assert_series(inflows, start, expected, step=86_400):
    """`expected` has every series' flows in m³/s, with None where one is missing."""
    data = inflows.data
    assert (data.names, data.start, data.step_seconds) == (
        tuple(expected),
        np.datetime64(start),
        step,
    )
    np.testing.assert_allclose(data.flows, np.array(list(expected.values()), float).T, rtol=1e-12)


def told(result, warning=None):
    """The notices as one text: all, or only those that are warnings or are not."""
    return "\n".join(n.text for n in result.notices if warning in (None, n.warning))


def workbook(**sheets):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True, "strings_to_formulas": False}) as book:
        dated = book.add_format({"num_format": "dd/mm/yyyy"})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for i, row in enumerate(rows):
                for j, value in enumerate(row):
                    sheet.write(i, j, value, dated if isinstance(value, date) else None)
    return out.getvalue()


def packed(files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return out.getvalue()


def said(found, code):
    """The values of each message with this code, among notices or a refusal's faults."""
    texts = found.faults if isinstance(found, FloodcoreError) else getattr(found, "notices", found)
    texts = [getattr(text, "text", text) for text in texts]
    return [_values(text) for text in texts if code_of(text) == code]


def _values(message):
    """With those of the sentences inside it, and the place that it names."""
    inner = [*message.values.get("parts", ()), message.values.get("text")]
    parts = [_values(part) for part in inner if isinstance(part, Message)]
    return {name: value for part in [message.values, *parts] for name, value in part.items()}
