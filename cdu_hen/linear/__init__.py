"""Linear models, and the algebra in which their rows are written."""
