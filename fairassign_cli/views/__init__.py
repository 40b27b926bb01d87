"""The only code that formats: integer ids become names again here."""
