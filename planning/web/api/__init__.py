"""What every API resource shares: tokens, rights, paging and the error shape."""
