"""The page on which an applicant finds her result and repeats the draw."""
