"""Every input of a piece of work, as frozen values."""
