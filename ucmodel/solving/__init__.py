"""The internals of the solvers, which work on a compiled model."""
