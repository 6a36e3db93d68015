"""The names in a central folder. A station that syncs to a local one needs them too."""

CENTRAL_SETTINGS_NAME = "central.toml"
CENTRAL_DATABASE_NAME = "central.db"
PUBLIC_NAME = "public.db"
INBOX_NAME = "inbox"
