"""Stage 5: the lists with everything else that is known: other people, rules and priority."""
