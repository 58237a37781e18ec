"""The operator's terminal at the clamping station.

The ways in, from `urls`: `screens` in their `board`, `dialogs`, `taps`, `scanning`, `travellers`; and `api`.
`cards` says what to do now, and `state` what the other screens show.
"""
