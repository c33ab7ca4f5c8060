"""The pages, in the order of the planner's work."""

from typing import NamedTuple

import streamlit as st

from floodcore.examples import APP_FOLDER


class Step(NamedTuple):
    name: str
    title: str
    icon: str

    @property
    def page(self) -> st.Page:
        return st.Page(
            APP_FOLDER / "pages" / f"{self.name}.py",
            title=self.title,
            icon=f":material/{self.icon}:",
            default=self is OVERVIEW,
        )

    def link(self, label: str | None = None) -> None:
        st.page_link(
            self.page, label=label or f"Next: {self.title}", icon=":material/arrow_forward:"
        )


STEPS = (
    OVERVIEW := Step("overview", "Overview", "home"),
    RESERVOIRS := Step("reservoirs", "Reservoirs", "account_tree"),
    INFLOWS := Step("inflows", "Inflows", "water"),
    SYNTHETIC := Step("synthetic", "Synthetic years", "casino"),
    DESIGN := Step("design", "Design", "tune"),
    RISK := Step("risk", "Risk", "flood"),
    OPERATION := Step("operation", "Operation", "calendar_month"),
    TODAY := Step("today", "Today's rule", "balance"),
    SCENARIOS := Step("scenarios", "Scenarios", "compare_arrows"),
    REPORT := Step("report", "Report", "description"),
)
