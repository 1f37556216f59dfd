"""Speed, as ratios from one run. `python3 tasks.py bench --help` lists the parts."""
