"""Strokes without thinning: near-convex parts, their skeleton, and attributed graphs.

After Hong and Oh, "Shape Analysis and Representation of Handwritten Hangul Characters" (2000). The paper
gives the steps and the graphs; the geometric conditions, and the matcher in `matching`, are ours.
"""

from firmware.shape.analysis import Shape, analyse
from firmware.shape.decompose import ShapeError
from firmware.shape.graphs import edge_name

__all__ = ["Shape", "ShapeError", "analyse", "edge_name"]
