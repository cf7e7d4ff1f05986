"""Scored renders and exported geometry."""
