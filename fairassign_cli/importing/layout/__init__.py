"""Stage 3: which columns of the answers hold the choices, and in what way."""
