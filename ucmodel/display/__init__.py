"""Pictures and notebook displays. They take plain frames, so that a result can show itself."""
