"""Labels for the arcs of any dependency parser."""
