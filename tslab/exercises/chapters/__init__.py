"""A module of questions for each chapter. An id, and the numbers that a student gets for it, never change."""
