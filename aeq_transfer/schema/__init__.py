"""What the tables of a study and of a run hold. Each column is declared once, here."""
