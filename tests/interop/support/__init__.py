"""What the program-level tests share: the program, raw links and real masters."""
