"""Solves and simulations beside the server. Start with `process`, which runs one of the `works`."""
