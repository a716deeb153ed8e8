"""Links and nodes, from whichever program, in our letters and units."""
