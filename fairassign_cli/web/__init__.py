"""The workbench: the whole job in a browser. It has routes and templates, and calls service/.

`front` guards every request and hands it to `worker`, a process in which the pages of `steps` run.
So any long work can be stopped by ending that process, which no save can be hurt by.
"""
