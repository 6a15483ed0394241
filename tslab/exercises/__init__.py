"""Self-checking exercises. The questions of chapter N are QUESTIONS in chapters/chapter_NN.py."""
