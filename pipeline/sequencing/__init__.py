"""Mixed-model sequences, setups and unit cost."""
