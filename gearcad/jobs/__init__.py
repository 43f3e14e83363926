"""What each command does, as one Python call: a design in, files and a result out."""
