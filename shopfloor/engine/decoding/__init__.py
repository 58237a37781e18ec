"""Between a problem and the compiled decoder: numbers going in, a plan for people coming out."""
