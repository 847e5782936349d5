"""The built-in methods and their components.

Nothing here is to be imported: components are chosen by their registered names.
"""
