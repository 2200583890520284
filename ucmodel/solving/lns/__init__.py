"""Large neighbourhood search on the model's own rows, for any model."""
