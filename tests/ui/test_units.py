"""Every page, refusal and download, as a planner reads them in US units and with decimal commas."""

import io
import json
import re
import zipfile
from dataclasses import replace
from functools import partial
from html import unescape

import pytest
import streamlit as st
from google.protobuf.json_format import MessageToDict
from streamlit.testing.v1 import AppTest

from floodcore import Checks, Reservoir, Units
from floodcore.base.messages import render
from floodcore.examples import APP_FOLDER
from floodcore.river.fields import FIELDS
from floodcore.river.system import GroupLimit, system_faults
from floodcore.study.todays_rule import RuleCurve, TodaysRule
from floodcore.ui import elements
from floodcore.ui.steps import STEPS
from floodcore.ui.workspace import Workspace
from tests.studies import by_hand, valley

# With spaces between thousands, a point between digits can only be one that was not reworded.
US = Units("cfs", "kaf", "ft", numbers="space")
WRONG = {
    "metric": r"[kh]?m[³²]|[_ (](?:km3|hm3|m3/?s)\b|\d k?m\b(?!³)|\(m\)|\bmetres?\b",
    "a key": r"\b(?:[a-z]+_)+(?:km3|m3s|m|h|s|years|flow|period|factor)\b",
    "a flag": r"(?<![\w(-])--[a-z]",
    "a decimal point": r"(?<![\w.])\d+\.\d+(?![\w]|\.\d)",
}
# Fields of an element that nobody reads, or that offer the other units.
UNREAD = {"id", "formId", "icon", "url", "page", "pageScriptHash", "config", "componentName"}
UNREAD |= {"jsContent", "cssContent", "htmlContent", "type", "deferredFileId"}
# Choices that say how a file is written, whatever the planner's units.
ABOUT_FILES = ("Unit", "Flow unit")
# What a component or chart is steered by.
DATA = {
    "key",
    "needed",
    "sectionKeys",
    "rareKeys",
    "unread",
    "token",
    "color",
    "fillcolor",
    "bdata",
}
DATA |= {"reservoir", "wave", "arrow", "town", "plant", "beside"}
PLANT = {"cost": None, "capacity_km3": 2.0, "efficiency": 0.9}
LEVELS = ((100.0, 0.0), (110.0, 0.5), (120.0, 2.0))


def plants():
    study = by_hand()
    low, high = study.reservoirs
    low = replace(low, **PLANT, head_max_m=50.5, head_min_m=40, travel_time_h=1.5)
    high = replace(high, **PLANT, tailwater_m=80, levels=LEVELS)
    limit = GroupLimit((("Low", 1), ("High", 1.5)), at_most_km3=1.5)
    return replace(study, reservoirs=(low, high), limits=(limit,))


def towns():
    study = plants()
    low, high = study.reservoirs
    town = Reservoir("Town", "Low", kind="section", critical_flow_m3s=1500, min_release_m3s=20)
    return replace(study, reservoirs=(low, replace(high, downstream="Town"), town))


STUDIES = {
    "empty": lambda: replace(by_hand(), reservoirs=(), inflows=None),
    "plants": plants,
    "towns": towns,
    "out of reach": lambda: by_hand(critical_flow=150),
    "storms": lambda: valley().study,
}


def slips(text):
    """What is wrong in a text, outside quotation marks, code and the markup of pictures."""
    text = re.sub(r"(?s)<(script|style)\b.*?</\1>", " ", text)
    text = re.sub(r"\\(?=\W)|\u2060", "", unescape(re.sub(r"<[^<>]*>", " ", text)))
    # A user's file is reported as it is, and a system file's headings are keys.
    text = re.sub(
        r"“[^“”]*”|Unit: m³/s|^[\w ]+ \(m3/s\)$|;travel_time_h|;return_period_years", "", text
    )
    return {
        f"{kind}: {text[max(0, found.start() - 50) : found.end() + 25]}"
        for kind, pattern in WRONG.items()
        for found in re.finditer(pattern, text)
    }


def strings(value, key=""):
    if isinstance(value, dict):
        for name, item in value.items():
            yield from () if name in UNREAD else strings(item, name)
    elif isinstance(value, list):
        for item in value:
            yield from strings(item, key)
    elif isinstance(value, str) and key in ("json", "spec"):
        yield from strings(json.loads(value))
    elif isinstance(value, str):
        yield key, value


def open_fold(expander, label, **options):
    return expander(label, **options | {"expanded": True})


def on_page(app):
    found = set()
    for element in app.main:
        fields = MessageToDict(element.proto) if element.proto is not None else {}
        if fields.get("label", "").startswith(ABOUT_FILES):
            continue
        for key, text in strings(fields):
            found |= set() if key in DATA else slips(text)
            if key == "label" and "\\" in text:
                found.add(f"a backslash: {text}")
    return found


def in_file(content):
    if not zipfile.is_zipfile(io.BytesIO(content)):
        text = content.decode("utf-8-sig")
        return slips(text[:5000] if text.startswith("date;") else text)
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        return slips(book.read("xl/sharedStrings.xml").decode())


@pytest.mark.parametrize("kind", STUDIES)
def test_no_page_refusal_or_download_has_a_metric_value_a_key_or_a_point(kind, monkeypatch):
    downloads = {}
    offer = st.download_button

    def offered(label, make, file_name, **options):
        downloads[file_name] = make
        return offer(label, make, file_name, **options)

    monkeypatch.setattr(st, "download_button", offered)
    monkeypatch.setattr(st, "expander", partial(open_fold, st.expander))
    study, workspace = STUDIES[kind](), Workspace()
    curves = {"Low": RuleCurve("empty-volume", (0.25,)), "High": RuleCurve("level", (117.5,))}
    rule = TodaysRule(curves) if kind in ("plants", "towns") else None
    workspace.open(replace(study, units=US, checks=Checks(fresh_years=100, todays_rule=rule)))
    app = AppTest.from_file(APP_FOLDER / "app.py", default_timeout=120)
    app.session_state["visitor"] = "token", workspace
    app.run()
    found, refused = {}, 0
    for step in STEPS:
        app.switch_page(f"pages/{step.name}.py").run()
        for job in list(workspace.jobs.values()):
            job.cancel() if job.waits else job.wait(120)
        found |= dict.fromkeys(on_page(app.run()), step.title)
        assert app.title
        if step.title == "Reservoirs":
            app.button_group[0].set_value("table")
            found |= dict.fromkeys(on_page(app.run()), step.title)
        if kind == "plants" and app.text_input:
            before = workspace.study
            for box in app.main.text_input:
                box.set_value("-1,5")
            found |= dict.fromkeys(on_page(app.run()), step.title)
            refused += len(app.error)
            workspace.study = before
    for name, make in downloads.items():
        if not name.endswith(".floodcore"):
            found |= dict.fromkeys(in_file(make()), name)
    if kind == "plants":
        assert refused > 5
        assert {name.rpartition(".")[2] for name in downloads} >= {"csv", "html", "xlsx"}
    assert not found, "\n".join(f"{place}: {slip}" for slip, place in found.items())


def test_no_fault_of_a_place_has_a_metric_value_a_key_or_a_point():
    faults = set()
    for place in towns().reservoirs:
        for field in FIELDS:
            for value in (None, -1.5, 0, 1e-3, 5000.5, 1e20):
                changed = replace(place, downstream=None, **{field.key: value})
                faults.update(system_faults([changed]))
    assert len(faults) > 80
    assert {slip for fault in faults for slip in slips(render(fault, US))} == set()


def test_each_kind_of_slip_is_noticed():
    texts = ["5 km³", "Level (m)", "at 12 m.", "head_max_m", "0\\.5", "<td>m³/s</td>"]
    assert all(map(slips, texts))


@pytest.mark.parametrize("name", ["Flow, Q (m³/s)", "São Simão - 2", "a_b", "2 * 3", "100%"])
def test_an_ordinary_label_is_left_as_it_is(name, monkeypatch):
    monkeypatch.setattr(elements, "current_workspace", Workspace)
    assert elements.label(name) == name
