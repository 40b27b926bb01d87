"""The data that everything else works on: frozen, with integer ids and NumPy arrays."""
