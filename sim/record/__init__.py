"""Run folders: tables, digests and checkpoints."""
