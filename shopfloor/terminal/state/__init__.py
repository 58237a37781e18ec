"""What the screens say of the cell, worked out from the floor and the plan."""
