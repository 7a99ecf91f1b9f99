"""The diagnosis of faulty reporting: what in the counts is not the epidemic."""
