"""From spreadsheets and PrefLib files to an instance, in stages that `assembly` joins.

sheet → items → layout → lists → instance. Each is a package, which imports only those before it
and `cells`. Where a file leaves something open, a stage asks or warns through `remedies`.
"""
