"""Exact proofs: certificates, their files and their verifier. No solver is imported here."""
