"""From spreadsheets and PrefLib files to an instance. `assembly` joins the steps."""
