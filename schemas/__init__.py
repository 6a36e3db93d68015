"""What the parts exchange: records, settings, SQL schemas and outside file formats."""
