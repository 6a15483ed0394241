"""The public functions. Each checks its input, calls tslab.methods, and returns a result that can show itself."""
