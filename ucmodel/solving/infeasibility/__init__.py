"""Names the rows that a point breaks, and the conflict in a model that has no solution."""
