"""The blocks for codes over q letters. See docs/mathematics.md, under "The blocks for q letters"."""
