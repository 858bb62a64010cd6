"""The part of the runtime that every encoding needs."""
