"""One module or folder for each detector. `linear.py` is the easiest to read."""
