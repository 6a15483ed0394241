"""What a class uses: explorers, demos, exercises, slides, the book, answer keys and the command line."""
