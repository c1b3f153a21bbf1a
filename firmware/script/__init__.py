"""Hangul, Hanja or neither: run tables, the ten steps of the 1993 paper, and a referee."""

from firmware.script.decision import Script, decide
from firmware.script.referee import Referee
from firmware.script.rules import PAPER, Thresholds

__all__ = ["PAPER", "Referee", "Script", "Thresholds", "decide"]
