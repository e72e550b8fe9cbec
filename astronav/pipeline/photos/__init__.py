"""A photo's way to a measurement. Start at gather.py.

look ─ points, discs, edges ─ name ─ named bodies and a lens ─ measure, against the verticals ─ a point, or a line
"""
