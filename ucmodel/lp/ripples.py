"""Convex curves that lie above each ripple, and touch it at a given point.

With them in place of the ripples, a program is convex, and its optimum truly costs no more than
that point. Repeating this is the convex-concave procedure (Yuille and Rangarajan, 2003).
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ucmodel.core.arrays import Floats
from ucmodel.lp.program import Program, selector
from ucmodel.lp.stand_ins import StandIns


def without_ripples(program: Program) -> Program:
    return replace(program, stand_ins=StandIns(program.stand_ins.squares))


def above_ripples(program: Program, near: Floats) -> Program:
    """The tangent of the arch that holds the point, and a line up from each of the arch's feet."""
    ripples, n_columns = program.stand_ins.ripples, program.n_columns
    angle = ripples.angles(near)
    foot = np.pi * np.floor(angle / np.pi)
    cosine, one = np.cos(angle - foot), np.ones(len(angle))
    slopes = np.array([cosine, -one, one]) * ripples.height
    at_zero = np.array([np.sin(angle - foot) - cosine * angle, foot, -foot - np.pi])
    rows = [
        selector(ripples.stand_in, n_columns)
        - selector(ripples.column, n_columns, slope * ripples.rate)
        - selector(ripples.switch, n_columns, slope * ripples.shift)
        for slope in slopes
    ]
    least = ripples.height * at_zero + slopes * ripples.phase
    return without_ripples(program).with_rows(sparse.vstack(rows), least.ravel(), np.inf)
