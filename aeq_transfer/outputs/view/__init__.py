"""What a reader is shown of a run, shared by the terminal, the plots and the report: words, colours and map layers."""
