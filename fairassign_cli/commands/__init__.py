"""One module per subcommand. Each imports its work late, so that `--help` stays quick."""
