"""Equivalent or relaxed forms of a compiled model that HiGHS solves faster."""
