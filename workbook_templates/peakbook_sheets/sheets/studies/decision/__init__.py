"""The sheets of the decision among sizes."""
