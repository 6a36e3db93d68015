"""Our own pages inside Datasette: what the station and central have in common."""
