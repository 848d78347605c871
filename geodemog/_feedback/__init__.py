"""What the program tells its user: errors, their words in any language, and progress."""
