"""Still pictures of a run, drawn with Matplotlib."""
