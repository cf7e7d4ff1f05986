"""Match: asks Gymbal to edit a copy of the open scene, and applies the changes that the user picks."""
