"""The commented TOML file that each station folder and central folder has."""
