"""One tooth's transverse outline, a file per kind."""
