"""From the stations' inboxes into the central database, and the answers that go back."""
