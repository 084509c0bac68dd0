"""What must be right: the content of certificates, their files and their verifier. No solver is imported here."""
