"""A project: the whole job kept in one folder, from the first sheet to the last change.

`folder` stores it, `shelf` finds and starts projects, `editing` makes the instance, `deciding`
publishes and draws, and `afterwards` records changes. They run the same jobs as the commands.
"""
