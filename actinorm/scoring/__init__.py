"""Labels for epochs of counts: wear and intensity."""
