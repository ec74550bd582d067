"""`python -m wherein.generate`: writes a module whose `fields` every type checker and editor can read."""
