"""Adjustment: observations are switched off and on from the result table."""

from __future__ import annotations

from functools import partial

from ...core.network.language import tr
from ...core.report.excerpts import flagged
from ..page import Page


class AdjustPage(Page):
    action = tr("Adjust")

    def setup(self) -> None:
        for name, enabled, tip in (
            ("enable", True, tr("Switch the selected observations on again in the input")),
            ("disable", False, tr("Switch the selected observations off in the input")),
        ):
            self.add_result_button(name, "", tip, partial(self._switch, enabled))

    def result_shown(self) -> None:
        if self.result is not None and flagged(self.result["observations"]).any():
            self.panel.show_table("observations")

    def _switch(self, enabled: bool) -> None:
        self.mark_rows(self.selected_rows(), enabled=enabled)


PAGE = AdjustPage
