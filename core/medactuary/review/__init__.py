"""What a reviewer runs: verify, compare and the self-test."""
