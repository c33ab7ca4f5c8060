"""The open study and those that were open before it, in memory and on disk."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from floodcore.base.messages import FloodcoreError, Message, fault
from floodcore.base.units import Units
from floodcore.formats.autosave import Autosave, KeptStudy, summary_of
from floodcore.study.study import Study

MOST_RECENT = 8
# How often a save or a reading starts again because another server has just saved.
_TRIES = 100
_CROSSED = fault(
    "saved-elsewhere",
    "This browser also works with another Floodcore, which saved at the same time. Nothing is "
    "lost: the version that is not shown here is among the recent studies, on the Overview page.",
)


class RecentStudies:
    """`unsaved` says why the disk is behind, and `events` what else befell the saved studies."""

    def __init__(self, study: Study, autosave: Autosave | None) -> None:
        self.autosave = autosave
        self.open = _kept(study, spare=True)
        self.earlier: list[KeptStudy] = []
        self.unsaved: tuple[str, ...] = ()
        self.events: list[str] = autosave.repairs if autosave else []
        self._saved_parts: tuple[str, str | None] | None = None
        self._lock = threading.RLock()

    def study(self, kept: KeptStudy) -> Study:
        if kept.study is None:
            assert self.autosave
            kept.study = self.autosave.read(kept)
        return kept.study

    def earlier_studies(self) -> Iterator[Study]:
        for kept in self.earlier:
            with suppress(FloodcoreError):
                yield self.study(kept)

    def edit(self, study: Study) -> None:
        with self._lock:
            before = self.study(self.open)
            if study != before:
                self.open = _kept(study, self.open.spare and _same(study, before))
                self.save()

    def adopt_units(self, units: Units) -> None:
        """The language that a browser brings with it is not yet work to keep."""
        with self._lock:
            self.open.study = replace(self.study(self.open), units=units)

    def go_back(self, study: Study, keep_present: bool) -> None:
        """To an earlier state of the open study. The present one is listed under another name."""
        with self._lock:
            if not keep_present:
                return self.edit(study)
            name = Message(
                "{study}, as it was before going back to a scenario", study=self.open.summary
            )
            self.open.summary = name
            return self.switch(study, spare=False)

    def switch(self, study: Study, spare: bool) -> None:
        """Open another, and list the one that was open."""
        with self._lock:
            before, self.open = self.open, _kept(study, spare)
            before.used = time.time()
            for kept in self.earlier:
                if kept.study and _same(kept.study, study):
                    self.open.spare &= kept.spare
            self.earlier = [k for k in self.earlier if not (k.study and _same(k.study, study))]
            if _same(self.study(before), study):
                self.open.spare &= before.spare
            else:
                self._list(before)
            self.save()

    def forget(self, kept: KeptStudy) -> None:
        with self._lock:
            self.earlier = [other for other in self.earlier if other is not kept]
            self.save()

    def save(self) -> None:
        if self.autosave is None:
            return
        with self._lock:
            try:
                for _ in range(_TRIES):
                    self._list_news(self.autosave)
                    if self.autosave.write([self.open, *self.earlier]):
                        self.unsaved, self._saved_parts = (), self.open.parts
                        return
                self.unsaved = (fault("saving-crowded", "Another Floodcore keeps saving."),)
            except FloodcoreError as error:
                self.unsaved = error.faults
            except Exception:
                logging.getLogger(__name__).exception("The study was not saved")
                self.unsaved = (fault("unforeseen", "Floodcore met a fault of its own."),)

    def _list_news(self, autosave: Autosave) -> None:
        """Another server's work is listed, not written over. Our own last save is superseded."""
        found = autosave.news()
        if found and found[0].parts != self._saved_parts and not autosave.rebuilt:
            self._tell(_CROSSED)
        self._list_all(found)

    def _list_all(self, found: list[KeptStudy]) -> None:
        known = {self._saved_parts, *(kept.parts for kept in self.earlier)}
        for kept in reversed(found):
            if kept.parts not in known:
                self._list(kept)

    def catch_up(self) -> bool:
        """Take up what an earlier or a second server has saved. Says whether there was any."""
        with self._lock:
            if not (self.autosave and (found := self.autosave.news())):
                return False
            if self.autosave.rebuilt and self._saved_parts:
                self._list_all(found)
                self.save()
                return False
            before, self.earlier = self.open, found[1:]
            try:
                self.study(found[0])
            except FloodcoreError as error:
                self._tell(*error.faults)
                self._list(found[0])
                return False
            self.open, self._saved_parts = found[0], found[0].parts
            if self.unsaved:
                self._list(before)
            if before.parts and any(kept.parts == before.parts for kept in self.earlier):
                self._tell(_CROSSED)
            return True

    def _tell(self, *events: str) -> None:
        self.events += [event for event in events if event not in self.events]

    def _list(self, kept: KeptStudy) -> None:
        """Past the limit the spare ones go first, then the oldest."""
        if kept.study and is_empty(kept.study):
            return
        twins = [other for other in self.earlier if kept.parts and other.parts == kept.parts]
        kept.spare &= all(twin.spare for twin in twins)
        listed = [kept, *(other for other in self.earlier if other not in twins)]
        if len(listed) > MOST_RECENT:
            listed.remove(next((k for k in reversed(listed) if k.spare), listed[-1]))
        self.earlier = listed


def is_empty(study: Study) -> bool:
    return not (study.reservoirs or study.inflows or study.scenarios)


def _same(one: Study, other: Study) -> bool:
    """But for the units, which are the planner's."""

    def inflows(study: Study) -> object:
        return study.inflows and (study.inflows.data.fingerprint, study.inflows.uploads)

    return replace(one, units=other.units, inflows=other.inflows) == other and (
        one.inflows is other.inflows or inflows(one) == inflows(other)
    )


def _kept(study: Study, spare: bool) -> KeptStudy:
    return KeptStudy(summary_of(study), time.time(), spare, study)
