"""What several critical sections, or least releases, add to the sizing.

A mask of `kept` pairs runs over storms and, within each, over the sections in their order of
protection. A pair that is not kept is a section given up in that storm, z = 1.
"""
