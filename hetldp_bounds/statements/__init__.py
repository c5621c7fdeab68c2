"""What a theorem is made of: its record, its derivation, its scope and its hard family."""
