"""The names in a folder that the other end needs too."""

STATION_SETTINGS_NAME = "station.toml"
CENTRAL_SETTINGS_NAME = "central.toml"
CENTRAL_DATABASE_NAME = "central.db"
PUBLIC_NAME = "public.db"
INBOX_NAME = "inbox"
OUTBOX_NAME = "outbox"
