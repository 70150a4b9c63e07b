"""The quote: a proposal on one page, and the copy of it that the customer gets."""
