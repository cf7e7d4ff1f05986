"""Drafts: quick renders in a scene that stays open. They are never scored."""
