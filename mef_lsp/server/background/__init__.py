"""What goes on between requests: scheduling, publishing, watching and calculating."""
