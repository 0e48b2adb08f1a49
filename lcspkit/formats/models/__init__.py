"""An instance as a model for another solver. Variable i is called xi, or i; in a full LP or MPS, by its name."""
