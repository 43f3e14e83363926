"""Solids and CAD files: the only package that imports OpenCascade or CadQuery."""
