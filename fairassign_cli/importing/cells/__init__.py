"""What a cell or a heading says, whichever table it stands in."""
