"""What renames, quick fixes and refactorings share: changes as plain data, written in the style of the file."""
