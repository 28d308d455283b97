"""Files of sites in, files of cells out."""
