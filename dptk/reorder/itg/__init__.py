"""Head-finalisation of English, and the shift-reduce ITG parser that undoes it (Hayashi et al. 2013)."""
