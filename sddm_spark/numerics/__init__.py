"""What the stages' mathematics shares: sparse rows, directions, packed counts and the compiler."""
