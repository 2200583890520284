"""The rolling horizon, which solves a long case one window after another."""
