"""bqplot figures: arrays in, marks out, no statistics."""
