"""The lower level: arrays in, arrays out."""
