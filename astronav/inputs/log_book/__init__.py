"""What a sights file and a CSV of legs share. Start reading at `book.py`.

Nothing in a file that could change the answer is passed over in silence, and whatever it says twice is compared.
"""
