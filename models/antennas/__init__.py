"""The tag study of a canal: fish that were tagged in the river, and read at antennas."""
