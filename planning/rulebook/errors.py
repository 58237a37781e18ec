class Refused(Exception):
    """An action that the state of the cell does not allow. Pages show the message; the API answers 409."""

    def __init__(self, message: str, code: str = "refused") -> None:
        super().__init__(message)
        self.code = code
