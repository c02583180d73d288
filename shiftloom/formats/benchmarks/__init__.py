"""Private. Readers of the published benchmark families."""
