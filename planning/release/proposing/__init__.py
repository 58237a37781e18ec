"""What is proposed for release, and for which days. The optimised choice itself belongs to the shop floor."""
