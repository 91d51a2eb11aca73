"""From a TOML file to typed values."""
