"""From readings in the field to observations fit for adjusting, and checks on the way."""
