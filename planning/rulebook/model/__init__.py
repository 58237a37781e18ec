"""The terms that every other room uses: problem, plan, loads, calendar and figures."""
