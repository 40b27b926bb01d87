"""What every page shares: the stylesheet, the charts and the way templates are filled."""
