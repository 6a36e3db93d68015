"""The pages of shower flux."""
