"""Compiled loops that propose and rank commitments. Only the model's own rows accept one.

Periods count from 0 here. A commitment is a boolean table of units by periods.

After an edit, delete `__pycache__`: Numba misses a change in a function that another file calls.

NumPy's functions and assignments of one array to another take Numba far longer to compile than a
plain loop does.
"""
