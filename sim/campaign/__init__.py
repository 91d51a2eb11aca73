"""Many runs of one scenario: campaigns, and the fault hunter."""
