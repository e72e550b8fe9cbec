"""What is written down, and read back: the database, the files that were sent, and what each entry means."""
