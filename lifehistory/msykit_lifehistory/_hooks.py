"""Hooks."""
from msykit import hookimpl
@hookimpl
def msykit_steps(): return []
