"""The pages of outbursts and unknown showers."""
