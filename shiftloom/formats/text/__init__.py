"""Private. Reading and writing files as bytes and text, whatever they hold."""
