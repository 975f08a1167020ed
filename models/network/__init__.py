"""A district's survey: one pass at each of many sites, few of them visited twice."""
