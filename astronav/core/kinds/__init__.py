"""Every kind of warning and refusal, with its code and its words. docs/codes.md is made from these modules."""
