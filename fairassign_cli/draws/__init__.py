"""The draw: its procedures and fingerprints, in versions that never change once released."""
