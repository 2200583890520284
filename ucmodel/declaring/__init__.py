"""The means by which variables and rows are declared, so that a model can describe itself."""
