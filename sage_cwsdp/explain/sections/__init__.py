"""The sections of an account. Each function yields blocks, and nothing if the proof has no such part."""
