"""The layouts in which trips come: cores of matrices, long tables and square ones."""
