"""The Hydra configs that ship with linelab."""
