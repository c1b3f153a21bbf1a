"""What every part of the conformance suite shares."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from board_model.boards.fast import FastBoard
from board_model.decode import core_named
from board_model.kit.lockstep import pull_reset
from firmware.board import BASE, MAP, Bus, Port
from firmware.board.layout import Register


class Suite:
    core = "row"
    """The core whose registers the board has."""

    base = BASE
    timed = True
    """Whether the board takes exactly our clocks. Set it to False for a core of your own design."""

    examples = 25
    """For each property, and for the state machine."""

    shrink = True
    """Whether a failing example is made as small as it can be."""

    def open_board(self) -> Bus:
        """The board under test. It is asked for anew for each example, and closed if it has `close()`."""
        raise NotImplementedError("a conformance suite needs an open_board method")

    def open_reference(self) -> Bus:
        """The board that it must keep in step with."""
        return FastBoard(self.core, self.base)

    @contextmanager
    def _port(self) -> Iterator[Port]:
        """The board, just reset."""
        with closing(self.open_board()) as bus:
            port = Port(bus, self.base)
            pull_reset(port)
            yield port

    def _fitted(self) -> list[Register]:
        return [register for register in MAP if register.fitted(core_named(self.core))]

    def _settings(self) -> settings:
        return settings(
            max_examples=self.examples,
            deadline=None,
            database=None,
            phases=[Phase.generate, Phase.shrink] if self.shrink else [Phase.generate],
            report_multiple_bugs=False,
            stateful_step_count=30,
            suppress_health_check=list(HealthCheck),
        )

    def _for_all(self, check: Callable[..., None], *strategies: st.SearchStrategy[Any]) -> None:
        self._settings()(given(*strategies)(check))()


@contextmanager
def closing(bus: Bus) -> Iterator[Bus]:
    try:
        yield bus
    finally:
        if close := getattr(bus, "close", None):
            close()
