"""The only code that parses: names become integer ids here."""
