"""What each chapter shows: its figures, the paper's printed values, and its claims.

These serve the book's notebooks, and change with them. They are not part of the public interface.
"""
