"""Finding and writing files, so that no input or earlier output is lost."""
