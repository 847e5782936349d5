"""The local web app. It only builds a pipeline from a form, and runs it."""
