"""What a design changes against no-build, and what that is worth."""
