"""What the bridge can ask about a scene."""
