"""Reads a schedule in whatever form its author has it, and says how it was read."""
