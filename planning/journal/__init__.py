"""What has happened: the record of who did what, and the numbered events that the ERP polls."""
