"""YAML configs: layering, presets and validation."""
