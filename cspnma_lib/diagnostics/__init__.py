"""Tests, influence and ranking."""
