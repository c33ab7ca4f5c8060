"""The open study and those that were open before it, in memory and on disk."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from floodcore.base.messages import FloodcoreError, counted, listing
from floodcore.formats.autosave import Autosave, KeptStudy
from floodcore.study.study import Study

MOST_RECENT = 8


class RecentStudies:
    """`unsaved` says why the disk is behind, and `unread` why the last study did not come back."""

    def __init__(self, study: Study, autosave: Autosave | None) -> None:
        self.autosave = autosave
        self.open = _kept(study, spare=True)
        self.earlier: list[KeptStudy] = []
        self.unsaved: tuple[str, ...] = ()
        self.unread: tuple[str, ...] = ()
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
            self.open = _kept(study, self.open.spare and _same(study, before))
            # The number format that a browser brings with it is not yet work to keep.
            units = replace(before.units, numbers=before.units.numbers or study.units.numbers)
            if study != replace(before, units=units):
                self.save()

    def switch(self, study: Study, spare: bool, spare_before: bool = False) -> None:
        """Open another, and list the one that was open."""
        with self._lock:
            before, self.open = self.open, _kept(study, spare)
            before.spare |= spare_before
            before.used = time.time()
            for kept in self.earlier:
                if kept.study and _same(kept.study, study):
                    self.open.spare &= kept.spare
            self.earlier = [k for k in self.earlier if not (k.study and _same(k.study, study))]
            if _same(self.study(before), study):
                self.open.spare &= before.spare
            else:
                self._list(before)
            self.unread = ()
            self.save()

    def forget(self, kept: KeptStudy) -> None:
        with self._lock:
            self.earlier = [other for other in self.earlier if other is not kept]
            self.save()

    def save(self) -> None:
        if self.autosave is None:
            return
        with self._lock:
            # Another server's work on the same study is listed, not written over.
            for kept in reversed(self._news()):
                self._list(kept)
            try:
                self.autosave.write([self.open, *self.earlier])
                self.unsaved = ()
            except FloodcoreError as error:
                self.unsaved = error.faults
            except Exception:
                logging.getLogger(__name__).exception("The study was not saved")
                self.unsaved = ("Floodcore met a fault of its own.",)

    def catch_up(self) -> bool:
        """Take up what an earlier or a second server has saved. Says whether there was any."""
        with self._lock:
            if not (found := self._news()):
                return False
            before, self.earlier = self.open, found[1:]
            try:
                self.study(found[0])
            except FloodcoreError as error:
                self.unread = error.faults
                self._list(found[0])
                return False
            self.open = found[0]
            if self.unsaved:
                self._list(before)
            return True

    def _news(self) -> list[KeptStudy]:
        try:
            return self.autosave.news() if self.autosave else []
        except FloodcoreError as error:
            self.unread = error.faults
            return []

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
    name = study.title or listing(study.names or study.inflow_files, 3) or "Empty study"
    period = study.settings.return_period
    facts = [
        counted(sum(place.kind == "reservoir" for place in study.reservoirs), "reservoir"),
        f"return period {counted(period, 'year')}" if period else "",
        counted(len(study.scenarios), "scenario") if study.scenarios else "",
    ]
    return KeptStudy(f"{name}: {', '.join(filter(None, facts))}", time.time(), spare, study)
