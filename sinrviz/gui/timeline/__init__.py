"""The timeline, the plots that share its axis, and the controls of the playhead."""
