"""What the priority says about who comes first: rank distributions, dominance, orders."""
