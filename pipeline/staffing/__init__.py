"""Operators to stations."""
