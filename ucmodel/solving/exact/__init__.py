"""The exact solve: MILP relaxations give the bound, and the true dispatch gives the cost."""
