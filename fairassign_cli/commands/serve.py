"""`fairassign serve`"""

from typing import Annotated

from typer import Argument, Option

from fairassign_cli.commands.flags import as_flag
from fairassign_cli.views.output import tell, write


def run(
    folder: Annotated[
        str, Argument(metavar="FOLDER", help="Holds your projects (default: fairassign-projects).")
    ] = "fairassign-projects",
    port: Annotated[
        int,
        Option(
            metavar="N",
            min=0,
            max=65535,
            show_default=False,
            help="The port to listen on (default: any free one).",
        ),
    ] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Do the whole job in your browser.

    It leads from a spreadsheet to the changes after the draw. This prints an address and opens it.
    The address works only on this computer, and nothing is sent anywhere. Ctrl-C stops it; your
    work is saved as you go.

    \b
    Examples:
      fairassign serve
      fairassign serve project-week --port 8000 --no-browser
    """
    import threading
    import webbrowser
    from pathlib import Path

    from fairassign_cli import progress
    from fairassign_cli.web.server import serve

    def announce(address: str) -> None:
        write([f"{address}\n"], None)
        tell(f"Your projects are kept in {Path(folder).resolve()}. Press Ctrl-C to stop.")
        if not no_browser:  # some browsers return only when they are closed
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    with progress.hidden():  # a server is never done
        serve(Path(folder), port, as_flag, announce)
