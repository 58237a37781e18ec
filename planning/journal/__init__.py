"""The numbered events that the ERP polls."""
