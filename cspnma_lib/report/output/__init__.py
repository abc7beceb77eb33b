"""What is written, how it is put in place, and how it is checked."""
