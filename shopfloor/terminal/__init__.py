"""The operator's terminal at the clamping station.

The ways in, from `urls`: `screens` in their `board`, `dialogs`, `taps`, `scanning`, `travellers`; `api` with `replies`.
What to do now: `now`, from `turns`, `spindle` and `standstill`, shown as `cards`.
Each of the others serves one screen or dialog.
"""
