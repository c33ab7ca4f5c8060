"""The pages, in the order of the planner's work."""

from typing import NamedTuple

import streamlit as st

from floodcore.base.messages import Message
from floodcore.examples import APP_FOLDER
from floodcore.ui.visitors import current_workspace


class Step(NamedTuple):
    name: str
    title: str
    icon: str

    @property
    def page(self) -> st.Page:
        return st.Page(
            APP_FOLDER / "pages" / f"{self.name}.py",
            title=current_workspace().show.say(self.title),
            icon=f":material/{self.icon}:",
            default=self is OVERVIEW,
        )

    def link(self, label: str | None = None) -> None:
        words = current_workspace().show.say(label or Message("Next: {page}", page=self.title))
        st.page_link(self.page, label=words, icon=":material/arrow_forward:")


STEPS = (
    OVERVIEW := Step("overview", Message("Overview"), "home"),
    RESERVOIRS := Step("reservoirs", Message("Reservoirs"), "account_tree"),
    INFLOWS := Step("inflows", Message("Inflows"), "water"),
    SYNTHETIC := Step("synthetic", Message("Synthetic years"), "casino"),
    DESIGN := Step("design", Message("Design"), "tune"),
    RISK := Step("risk", Message("Risk"), "flood"),
    OPERATION := Step("operation", Message("Operation"), "calendar_month"),
    TODAY := Step("today", Message("Today's rule"), "balance"),
    SCENARIOS := Step("scenarios", Message("Scenarios"), "compare_arrows"),
    REPORT := Step("report", Message("Report"), "description"),
)
