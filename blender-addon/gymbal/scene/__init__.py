"""Opening, reading, restoring and saving a scene."""
