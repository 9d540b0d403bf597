"""Reductions: the reduced network goes on to the adjustment, which is told where it lies."""

from __future__ import annotations

from typing import Any

from ..page import Page


class ReducePage(Page):
    def adopted(self) -> None:
        if self.result is not None:
            options: Any = self.result.options
            observed = "grid" if options.reduce_to == "grid" else "ground"
            self.dock.set_everywhere({"observed": observed})
            self.dock.show_page("adjust")


PAGE = ReducePage
