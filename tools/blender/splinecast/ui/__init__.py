"""Operators, settings, the panel and the menus."""
