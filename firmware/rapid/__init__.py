"""Hangul by the Rapid transform: split a skeleton into jamo, transform each, match, compose and decide."""

from firmware.rapid.transform import rapid, rapid2d

__all__ = ["rapid", "rapid2d"]
