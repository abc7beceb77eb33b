"""The paper rerun."""
