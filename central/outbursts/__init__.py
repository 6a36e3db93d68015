"""The search for outbursts and unknown showers."""
