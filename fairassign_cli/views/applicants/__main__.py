"""Prints the page without a draw, which is docs/check.html."""

from fairassign_cli.views.applicants.page import empty_page
from fairassign_cli.views.output import write

write(empty_page(), None)
