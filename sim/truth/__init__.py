"""Where every spacecraft really is."""
