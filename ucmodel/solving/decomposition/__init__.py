"""Lagrangian decomposition by unit, which gives both solvers their multipliers and their bound.

It loads Numba, so the exact solve imports it only for a large model.
"""
