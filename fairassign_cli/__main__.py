"""`python -m fairassign_cli` is the `fairassign` command."""

from fairassign_cli.commands.app import main

if __name__ == "__main__":
    main()
